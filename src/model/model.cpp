#include "model/model.hpp"

namespace tumble {

ControlList declared_controls(const Trap& trap, const Swimmer& swimmer) {
  const auto controls_of = [](const auto& part) { return part.controls(); };
  ControlList controls = std::visit(controls_of, trap);
  for (const Control& control : std::visit(controls_of, swimmer)) controls.push_back(control);
  return controls;
}

std::span<const Control> Model::trap_controls() const {
  return {controls.begin(), std::ranges::find(controls, speed)};  // which every swimmer has first
}

void Model::set_movable(bool movable) {
  if (potential() != nullptr) return;
  controls = declared_controls(trap, swimmer);
  if (movable) controls.insert(std::ranges::find(controls, speed), center);
}

bool Model::symmetric() const {
  const auto is_symmetric = [](const auto& part) { return part.symmetric; };
  const Overloaded trap_is_symmetric{[&](const BuiltInTrap auto&) { return !has(center); },
                                     [](const PotentialTrap& kind) { return kind.radial(); }};
  return std::visit(trap_is_symmetric, trap) && std::visit(is_symmetric, domain) &&
         std::visit(is_symmetric, start);
}

std::vector<double> Model::energies(const Controls& c, const Points& points) const {
  if (potential() != nullptr) return potential()->energies(c, points);
  std::vector<double> values(points[0].size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    double r2 = square(points[0][i] - c[center]);
    for (std::size_t axis = 1; axis < points.size(); ++axis) r2 += square(points[axis][i]);
    values[i] = c[stiffness] * energy_per_stiffness(r2, square(r2));
  }
  return values;
}

PotentialTrap Model::as_potential() const {
  return std::visit(
      Overloaded{[](const BuiltInTrap auto& kind) { return PotentialTrap(kind.formula(), 1); },
                 [](const PotentialTrap& kind) { return kind; }},
      trap);
}

std::string_view Model::trap_type() const {
  return std::visit([](const auto& kind) { return kind.type(); }, trap);
}

bool Model::linear_force() const {
  return std::visit([](const auto& kind) { return kind.linear_force; }, trap);
}

bool Model::single_well() const {
  return std::visit([](const auto& kind) { return kind.single_well; }, trap);
}

double Model::energy_per_stiffness(double x2, double x4) const {
  return with_built_in_trap([&](const auto& kind) { return kind.energy_per_stiffness(x2, x4); });
}

double Model::excess_curvature(double x) const {
  return with_built_in_trap([&](const auto& kind) { return kind.excess_curvature(x); });
}

double Model::force_per_stiffness(double x, double x3) const {
  return with_built_in_trap([&](const auto& kind) { return kind.force_per_stiffness(x, x3); });
}

std::string_view Model::type() const {
  return std::visit([](const auto& kind) { return kind.type(); }, swimmer);
}

std::size_t Model::dimension() const {
  return std::visit([](const auto& kind) { return kind.dimension; }, swimmer);
}

double Model::decorrelation_rate(const Controls& c) const {
  return std::visit([&](const auto& kind) { return kind.decorrelation_rate(c); }, swimmer);
}

void Model::add_decorrelation_gradient(const Controls& c, double weight, Controls& gradient) const {
  std::visit([&](const auto& kind) { kind.add_decorrelation_gradient(c, weight, gradient); },
             swimmer);
}

double Model::greatest_propulsion(double deviations) const {
  return std::visit([&](const auto& kind) { return kind.greatest_propulsion(deviations); },
                    swimmer);
}

std::optional<std::size_t> Model::direction_count() const {
  return std::visit([](const auto& kind) { return kind.direction_count; }, swimmer);
}

double Model::turning_share() const {
  return std::visit([](const auto& kind) { return kind.turning_share; }, swimmer);
}

std::string_view Model::turns_are_called() const {
  return std::visit([](const auto& kind) { return kind.turns_are_called; }, swimmer);
}

}  // namespace tumble
