#include "model/potential_trap.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "numerics/error.hpp"
#include "numerics/formula/parser.hpp"

namespace tumble {
namespace {

/// In characters. It bounds the time that compiling a formula and its derivatives takes.
constexpr std::size_t longest_formula = 10'000;

/// A copy that lasts as long as the program, as the names of the other controls do.
std::string_view lasting(const std::string& name) {
  static std::set<std::string> names;
  return *names.insert(name).first;
}

/// Gives each name in a formula its meaning.
struct FormulaNames {
  Expressions& graph;
  std::size_t dimension;
  ControlList controls = {};
  bool has_axis = false;
  std::size_t next_place = center.place + 1;

  Expressions::Term operator()(const std::string& name) {
    if (name == "r") return distance();
    if (name != "x" && name != "y" && name != "z") return graph.parameter(place_of(name));
    const auto axis = static_cast<std::size_t>(name[0] - 'x');
    if (axis >= dimension) {
      throw InputError(
          fmt::format("{} is a coordinate, but the model has {} dimension{}. Raise "
                      "model.dimension, or choose another name.",
                      name, dimension, dimension > 1 ? "s" : ""));
    }
    has_axis = true;
    return graph.coordinate(axis);
  }

  Expressions::Term distance() {
    if (dimension == 1) return graph.make(Operation::abs, graph.coordinate(0));
    Expressions::Term sum = 0;
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      const Expressions::Term x = graph.coordinate(axis);
      sum = graph.add(sum, graph.multiply(x, x));
    }
    return graph.make(Operation::sqrt, sum);
  }

  std::size_t place_of(const std::string& name) {
    const auto known = std::ranges::find(controls, name, &Control::name);
    if (known != controls.end()) return known->place;
    const std::size_t place = name == stiffness.name ? stiffness.place
                              : name == center.name  ? center.place
                                                     : next_place++;
    if (place > center.place + PotentialTrap::most_named_controls) {
      throw InputError(
          fmt::format("the formula names more than the limit of {} controls. Write those that "
                      "never change as numbers.",
                      PotentialTrap::most_named_controls));
    }
    controls.push_back({lasting(name), place, Sign::any, Sign::any, Sign::any});
    return place;
  }
};

static_assert(center.place + PotentialTrap::most_named_controls < Controls::places);

std::vector<std::size_t> places_of(std::span<const Control> controls) {
  std::vector<std::size_t> places;
  for (const Control& control : controls) places.push_back(control.place);
  return places;
}

/// The change of the energy when these controls go from their first set of values to their second.
Expressions::Term change_in(Expressions& graph, Expressions::Term energy,
                            std::span<const std::size_t> places) {
  return graph.difference(graph.shifted(energy, places, Controls::places), energy);
}

}  // namespace

PotentialTrap::PotentialTrap(const std::string& formula, std::size_t dimension) {
  if (formula.size() > longest_formula)
    throw InputError(
        fmt::format("the formula is over the limit of {} characters.", longest_formula));
  Expressions graph;
  FormulaNames names{graph, dimension};
  const Expressions::Term energy = parse_expression(formula, graph, std::ref(names));

  std::vector<Expressions::Term> gradient;
  for (std::size_t axis = 0; axis < dimension; ++axis)
    gradient.push_back(graph.derivative(energy, graph.coordinate(axis)));
  std::vector<Expressions::Term> slopes{energy};
  for (const Control& control : names.controls)
    slopes.push_back(graph.derivative(energy, graph.parameter(control.place)));
  const Expressions::Term change = change_in(graph, energy, places_of(names.controls));
  compiled_ = std::make_shared<const Compiled>(Compiled{names.controls,
                                                        dimension > 1 && !names.has_axis,
                                                        graph,
                                                        energy,
                                                        gradient,
                                                        {{graph, {energy}}, {graph, gradient}},
                                                        {graph, slopes},
                                                        {graph, {change}}});
}

PotentialTrap::WorkPrograms PotentialTrap::work_programs(std::span<const Control> changing) const {
  Expressions graph = compiled_->graph;
  const std::vector<std::size_t> places = places_of(changing);
  const Expressions::Term change = change_in(graph, compiled_->energy, places);
  std::vector both{graph.add(change, graph.coordinate(Program::accumulator))};
  for (const Expressions::Term slope : compiled_->gradient)
    both.push_back(graph.shifted(slope, places, 2 * Controls::places));
  return {{graph, {both[0]}}, {graph, both}};
}

std::vector<double> PotentialTrap::changes(const Controls& from, const Controls& to,
                                           const Points& points) const {
  std::vector<double> parameters(from.values.begin(), from.values.end());
  parameters.insert(parameters.end(), to.values.begin(), to.values.end());
  return std::move(compiled_->change.evaluate(parameters, points)[0]);
}

}  // namespace tumble
