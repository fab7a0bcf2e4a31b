#include "scales/wells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "numerics/interruption.hpp"

namespace tumble {
namespace {

/// Depths are not told apart beyond so many kT, as no particle crosses such a barrier.
constexpr double greatest_depth = 40;

/// Until it has its own, a well's widths are the steps with which its descent begins.
Well candidate_in(const EnergyCell& cell) {
  Well well{middle_of(cell.box), {}, cell.at_middle};
  for (const Range& span : cell.box) well.widths.push_back(span.width() / 4);
  return well;
}

/// By compass search, which needs no derivative and no units.
void step_adjoint(const EnergyBounds& bounds, std::span<Well> wells) {
  constexpr int rounds = 60;
  for (int round = 0; round < rounds && !wells.empty(); ++round) {
    interruption_point();
    for (std::size_t axis = 0; axis < wells[0].place.size(); ++axis) {
      Points tried(wells[0].place.size());
      for (const Well& well : wells) {
        for (std::size_t other = 0; other < tried.size(); ++other) {
          const double step = other == axis ? well.widths[axis] : 0;
          tried[other].insert(tried[other].end(),
                              {well.place[other] - step, well.place[other] + step});
        }
      }
      const std::vector<double> energies = bounds.energies(tried);
      for (std::size_t i = 0; i < wells.size(); ++i) {
        const std::size_t lower = 2 * i + (energies[2 * i + 1] < energies[2 * i] ? 1 : 0);
        if (energies[lower] < wells[i].energy) {
          wells[i].place[axis] =
              bounds.radial() ? std::abs(tried[axis][lower]) : tried[axis][lower];
          wells[i].energy = energies[lower];
        } else {
          wells[i].widths[axis] /= 2;
        }
      }
    }
  }
}

/// Of the two sides, the wider one counts.
void measure_widths(const EnergyBounds& bounds, Well& well) {
  const double scale = bounds.scale();
  const std::vector<double> offsets = spaced_values(1e-13 * scale, 1e3 * scale, 160, true);
  well.floor = box_through(well.place, well.place);
  for (std::size_t axis = 0; axis < well.place.size(); ++axis) {
    well.widths[axis] = 0;
    for (const double side : {-1, 1}) {
      Points points;
      for (const double x : well.place) points.emplace_back(offsets.size(), x);
      for (std::size_t i = 0; i < offsets.size(); ++i) points[axis][i] += side * offsets[i];
      const std::vector<double> energies = bounds.energies(points);
      const auto risen = std::find_if(energies.begin(), energies.end() - 1, [&](double u) {
        return u > well.energy + bounds.temperature();
      });
      const double offset = offsets[risen - energies.begin()];
      well.widths[axis] = std::max(well.widths[axis], offset);
      (side < 0 ? well.floor[axis].min : well.floor[axis].max) += side * offset;
    }
  }
}

}  // namespace

Box Well::surroundings(double factor) const {
  Box box;
  for (std::size_t axis = 0; axis < place.size(); ++axis)
    box.push_back({place[axis] - factor * widths[axis], place[axis] + factor * widths[axis]});
  return box;
}

Well well_below(const EnergyBounds& bounds, const EnergyCell& cell) {
  Well well = candidate_in(cell);
  step_adjoint(bounds, std::span(&well, 1));
  measure_widths(bounds, well);
  return well;
}

std::vector<EnergyCell> WellSearch::look_in(const Box& region,
                                            const std::function<double(const Box&)>& ceiling) {
  level_cells_.clear();
  std::vector<EnergyCell> open = bounds_.bisect(region, [&](const EnergyCell& cell) {
    if (!cell.may_be_level || cell.energies.min > ceiling(cell.box)) return false;
    if (cell.energies.width() > bounds_.temperature()) return true;
    level_cells_.push_back(cell);
    return false;
  });
  level_cells_.insert(level_cells_.end(), open.begin(), open.end());
  std::erase_if(level_cells_, [&](const EnergyCell& cell) {
    return !std::isfinite(cell.at_middle) ||
           cell.at_middle > ceiling(cell.box) + bounds_.temperature();
  });
  return open;
}

std::vector<Well> WellSearch::wells() const {
  std::vector<Well> found(level_cells_.size());
  std::ranges::transform(level_cells_, found.begin(), candidate_in);
  found = parted_by_barriers(std::move(found));
  step_adjoint(bounds_, found);
  found = parted_by_barriers(std::move(found));
  for (Well& well : found) {
    measure_widths(bounds_, well);
    if (found.size() > 1) keep_floor_inside(well);
  }
  std::ranges::stable_sort(found, std::greater(), &Well::depth);
  return found;
}

/// The samples that have measured it may have stepped over a thin wall.
void WellSearch::keep_floor_inside(Well& well) const {
  constexpr int most_tries = 30;
  for (std::size_t axis = 0; axis < well.place.size(); ++axis) {
    for (double* end : {&well.floor[axis].min, &well.floor[axis].max}) {
      Place edge = well.place;
      for (int tries = 0; tries < most_tries; ++tries) {
        edge[axis] = *end;
        if ((bounds_.radial() && *end < 0) || barrier(well, edge) <= least_depth) break;
        *end = std::lerp(well.place[axis], *end, 0.8);
      }
    }
  }
}

/// The straight way to the nearest lower candidate is one way out, so it bounds the depth.
std::vector<Well> WellSearch::parted_by_barriers(std::vector<Well> candidates) const {
  std::ranges::stable_sort(candidates, {}, &Well::energy);
  std::vector<Well> kept;
  for (auto well = candidates.begin(); well != candidates.end(); ++well) {
    interruption_point();
    const auto nearest = std::ranges::min_element(
        candidates.begin(), well, {},
        [&](const Well& other) { return distance_between(well->place, other.place); });
    well->depth = nearest == well ? HUGE_VAL : barrier(*well, nearest->place);
    if (well->depth > least_depth) kept.push_back(*well);
  }
  return kept;
}

/// In kT. A thin wall may lie between any samples, so this too is found by branch and bound.
double WellSearch::barrier(const Well& from, const Place& to) const {
  constexpr std::size_t most_parts = 64;
  const auto at = [&](double fraction) {
    Place place = from.place;
    for (std::size_t axis = 0; axis < to.size(); ++axis)
      place[axis] = std::lerp(place[axis], to[axis], fraction);
    return place;
  };
  const auto height = [&](double energy) {
    return std::min((energy - from.energy) / bounds_.temperature(), greatest_depth);
  };
  double highest = 0;
  for (std::vector<Range> parts{{0, 1}}; !parts.empty();) {
    std::vector<Box> boxes;
    boxes.reserve(parts.size());
    for (const Range& part : parts) boxes.push_back(box_through(at(part.min), at(part.max)));
    const std::vector<EnergyCell> cells = bounds_.cells(std::move(boxes));
    for (const EnergyCell& cell : cells) highest = std::max(highest, height(cell.at_middle));
    std::vector<Range> halves;
    double bound = highest;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (height(cells[i].energies.max) <= std::max(least_depth, highest + 1)) continue;
      bound = std::max(bound, height(cells[i].energies.max));
      halves.insert(halves.end(),
                    {{parts[i].min, parts[i].middle()}, {parts[i].middle(), parts[i].max}});
    }
    if (halves.size() > most_parts) return bound;
    if (parts[0].width() < 1e-9) break;  // at a 0/0
    parts = std::move(halves);
  }
  return highest;
}

std::string describe_well(const Model& model, const Well& well) {
  Place place = well.place;
  for (std::size_t axis = 0; axis < place.size(); ++axis) {
    const double unit = std::pow(10.0, std::floor(std::log10(well.widths[axis])) - 1);
    place[axis] = std::round(place[axis] / unit) * unit + 0.0;
  }
  return describe_place(model, place);
}

std::string describe_wells(const Model& model, std::span<const Well> wells) {
  constexpr std::size_t most_named = 6;
  std::string text = wells.size() == 1 ? "the well" : "the wells";
  for (std::size_t i = 0; i < std::min(wells.size(), most_named); ++i) {
    const char* joint = i == 0 ? " " : i + 1 == wells.size() ? " and " : "; ";
    text += fmt::format("{}near {}", joint, describe_well(model, wells[i]));
  }
  if (wells.size() > most_named) text += fmt::format(" and {} more", wells.size() - most_named);
  return text;
}

}  // namespace tumble
