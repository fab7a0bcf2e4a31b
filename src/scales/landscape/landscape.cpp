#include "scales/landscape/landscape.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "numerics/error.hpp"
#include "numerics/progress_stage.hpp"
#include "scales/landscape/confinement.hpp"
#include "scales/landscape/regularity.hpp"
#include "scales/two_state_chain.hpp"

namespace tumble {
namespace {

/// The regions to search, in widths of the box that the rays have found. Interval bounds on an
/// intricate formula may be too loose for the widest, and then a smaller one must do.
constexpr std::array region_sizes{1e6, 30.0, 2.0};

/// The support is found to this fraction of its width.
constexpr double support_precision = 0.02;

}  // namespace

Landscape::Landscape(const Model& model, const Controls& c, double temperature)
    : model_(model),
      controls_(c),
      temperature_(temperature),
      near_(confining_box(model, c, temperature)),
      bounds_(model, c, temperature, near_[0].max),
      lowest_(find_lowest()) {
  // A pole looks like a well whose width is at the limit of the arithmetic or of the search.
  const auto is_a_point = [&](double width, double x) {
    return width < 1e-10 * std::abs(x) + 1e-12 * near_[0].max + 1e-29;
  };
  for (std::size_t axis = 0; axis < near_.size(); ++axis) {
    if (std::isfinite(lowest_.energy) && !is_a_point(lowest_.widths[axis], lowest_.place[axis]))
      continue;
    throw InputError(fmt::format(
        "the potential is not finite near {}, or has a well too narrow to resolve. "
        "Mend it there.",
        describe_well(model, {lowest_.place, Place(near_.size(), 1e-3 * near_[0].max + 1e-20)})));
  }
}

bool Landscape::search_widely(
    const std::function<std::vector<EnergyCell>(const Box&)>& search) const {
  const Box nearest = bounds_.coordinates().scaled(near_, region_sizes.back());
  for (const double size : region_sizes) {
    const std::vector<EnergyCell> open = search(bounds_.coordinates().scaled(near_, size));
    if (std::ranges::all_of(open,
                            [&](const EnergyCell& cell) { return contains(nearest, cell.box); }))
      return size == region_sizes.front();
  }
  return false;
}

Well Landscape::find_lowest() const {
  EnergyCell best{.box = near_, .at_middle = HUGE_VAL};
  search_widely([&](const Box& region) {
    return bounds_.bisect(region, [&](const EnergyCell& cell) {
      if (cell.at_middle < best.at_middle) best = cell;
      return cell.energies.min < best.at_middle - temperature_ / 2;
    });
  });
  return well_below(bounds_, best);
}

/// The highest energy that matters anywhere in a box. In a steady state on a line or in r, the
/// density obeys |D d(ln p)/dx + mu dU/dx| <= v, as no probability flows. So swimming against the
/// force can make up for v/mu times the distance, and for no more.
double Landscape::cutoff(const Box& box, double height, double swim_force) const {
  Place furthest;
  for (std::size_t axis = 0; axis < box.size(); ++axis)
    furthest.push_back(lowest_.place[axis] > box[axis].middle() ? box[axis].min : box[axis].max);
  const double distance = distance_between(furthest, lowest_.place);
  double volume = 1;  // of the region out to the box, relative to that of the lowest well
  for (std::size_t axis = 0; axis < model_.dimension(); ++axis)
    volume *= 1 + distance / lowest_.widths[std::min(axis, box.size() - 1)];
  return lowest_.energy + temperature_ * (height + std::log(volume)) + swim_force * distance;
}

Box Landscape::support(double height) const {
  return box_below([&](const Box& box) { return cutoff(box, height, 0); });
}

Box Landscape::support_of_swimmers(double height) const {
  const double turning = static_cast<double>(model_.dimension()) * model_.turning_rate(controls_);
  const double temperature_ratio =
      swim_force_ == 0 ? 1 : 1 + square(controls_[speed]) / (turning * controls_[diffusivity]);
  return box_below([&](const Box& box) {
    return std::min(cutoff(box, height, swim_force_), cutoff(box, temperature_ratio * height, 0));
  });
}

std::optional<Box> Landscape::steady_support(double height, std::span<const Well> wells) const {
  constexpr double fewest_cells = 1000;  // which locate the ends to a thousandth of the span
  constexpr double most_cells = 1e5;     // which take a few tenths of a second
  if (controls_[speed] == 0) return support(height);
  if (!propulsion_of(model_)->has_two_state_chain() || controls_[diffusivity] == 0)
    return std::nullopt;
  const Range span = box_below([&](const Box& box) { return cutoff(box, height, swim_force_); })[0];
  double cells = fewest_cells;
  for (const Well& well : wells) cells = std::max(cells, span.width() / (2 * well.widths[0]));
  if (cells > most_cells) return std::nullopt;
  const Lattice::Axis axis{span, static_cast<std::size_t>(cells)};
  const std::vector<double> masses = two_state_masses(model_, controls_, span, axis.cells);
  // There are two masses for each cell.
  const auto cells_in_tail = [&](auto first) {
    double count = 0;
    for (double tail = *first; tail < 0.1 * std::exp(-height); tail += *++first) count += 0.5;
    return std::floor(count);
  };
  return Box{{axis.at(cells_in_tail(masses.begin())),
              axis.at(static_cast<double>(axis.cells) - cells_in_tail(masses.rbegin()))}};
}

/// The box that holds every place where the energy is at most `highest` of that place.
Box Landscape::box_below(const std::function<double(const Box&)>& highest) const {
  Box found = box_through(lowest_.place, lowest_.place);
  const auto with_margin = [&] {
    return bounds_.coordinates().scaled(found, 1 + 2 * support_precision);
  };
  search_widely([&](const Box& region) {
    return bounds_.bisect(region, [&](const EnergyCell& cell) {
      if (cell.energies.min > highest(cell.box)) return false;
      const Box middle = box_through(middle_of(cell.box), middle_of(cell.box));
      if (cell.at_middle <= highest(middle)) cover(found, middle);
      return !contains(with_margin(), cell.box);
    });
  });
  return with_margin();
}

Wells Landscape::wells(double level) const {
  const ProgressStage stage("searching for wells");
  const auto highest = [&](const Box& box) {
    return std::max(level, cutoff(box, negligible_height, swim_force_));
  };
  std::vector<EnergyCell> cells;
  const bool complete = search_widely(
      [&](const Box& region) { return find_stationary_cells(bounds_, region, highest, cells); });
  return {wells_below(bounds_, cells), complete};
}

void Landscape::require_regular_in(const Box& support) const {
  const double highest = lowest_.energy + negligible_height * temperature_;
  require_regular(model_, controls_, {support, lowest_.place, highest, temperature_});
}

}  // namespace tumble
