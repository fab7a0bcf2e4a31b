#include "scales/wells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "numerics/interruption.hpp"

namespace tumble {
namespace {

/// In kT. A shallower dip holds no particle for long, and so is no well.
constexpr double least_depth = 2;

/// Depths are not told apart beyond this many kT, as no particle crosses such a barrier.
constexpr double greatest_depth = 40;

/// Until `measure_widths` has set them, a well's widths are the steps of the compass search.
Well candidate_in(const EnergyCell& cell) {
  Well well{middle_of(cell.box), {}, cell.at_middle};
  for (const Range& span : cell.box) well.widths.push_back(span.width() / 4);
  return well;
}

/// Moves each well down to its minimum by compass search, which needs no derivative and no units.
void minimise(const EnergyBounds& bounds, std::span<Well> wells) {
  constexpr int rounds = 60;  // enough to halve a step down to rounding
  for (int round = 0; round < rounds && !wells.empty(); ++round) {
    interruption_point();
    for (std::size_t axis = 0; axis < wells[0].place.size(); ++axis) {
      Points tried(wells[0].place.size());
      for (const Well& well : wells) {
        for (std::size_t n = 0; n < tried.size(); ++n) {
          const double step = n == axis ? well.widths[axis] : 0;
          tried[n].insert(tried[n].end(), {well.place[n] - step, well.place[n] + step});
        }
      }
      const std::vector<double> energies = bounds.energies(tried);
      for (std::size_t i = 0; i < wells.size(); ++i) {
        const std::size_t lower = 2 * i + (energies[2 * i + 1] < energies[2 * i] ? 1 : 0);
        if (energies[lower] < wells[i].energy) {
          wells[i].place[axis] = bounds.coordinates().folded(tried[axis][lower]);
          wells[i].energy = energies[lower];
        } else {
          wells[i].widths[axis] /= 2;
        }
      }
    }
  }
}

/// Finds where the energy has risen by kT, from ten samples in each of sixteen decades. Of the two
/// sides along an axis, the wider one gives the width.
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

/// The highest energy along a straight line, in kT above the well and to within 1 kT. A thin wall
/// may lie between any samples, so this too is found by branch and bound.
double barrier(const EnergyBounds& bounds, const Well& from, const Place& to) {
  constexpr std::size_t most_parts = 64;  // with more, the upper bound so far has to do
  const auto at = [&](double fraction) {
    Place place = from.place;
    for (std::size_t axis = 0; axis < to.size(); ++axis)
      place[axis] = std::lerp(place[axis], to[axis], fraction);
    return place;
  };
  const auto height = [&](double energy) {
    return std::min((energy - from.energy) / bounds.temperature(), greatest_depth);
  };
  double highest = 0;
  for (std::vector<Range> parts{{0, 1}}; !parts.empty();) {
    std::vector<Box> boxes;
    boxes.reserve(parts.size());
    for (const Range& part : parts) boxes.push_back(box_through(at(part.min), at(part.max)));
    const std::vector<EnergyCell> cells = bounds.cells(std::move(boxes));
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
    if (parts[0].width() < 1e-9) break;  // only a 0/0 keeps the bounds apart for so long
    parts = std::move(halves);
  }
  return highest;
}

/// The straight line to the nearest lower candidate is one way out of a well, so the barrier along
/// it bounds the depth.
std::vector<Well> separated_by_barriers(const EnergyBounds& bounds, std::vector<Well> candidates) {
  std::ranges::stable_sort(candidates, {}, &Well::energy);
  std::vector<Well> kept;
  for (auto well = candidates.begin(); well != candidates.end(); ++well) {
    interruption_point();
    const auto nearest = std::ranges::min_element(
        candidates.begin(), well, {},
        [&](const Well& other) { return distance_between(well->place, other.place); });
    well->depth = nearest == well ? HUGE_VAL : barrier(bounds, *well, nearest->place);
    if (well->depth > least_depth) kept.push_back(*well);
  }
  return kept;
}

/// The samples that measured the floor may have stepped over a thin wall. So each end is drawn in,
/// by a fifth at a time, until no barrier lies before it.
void keep_floor_inside(const EnergyBounds& bounds, Well& well) {
  constexpr int most_tries = 30;  // which shrink it a thousandfold
  for (std::size_t axis = 0; axis < well.place.size(); ++axis) {
    for (double* end : {&well.floor[axis].min, &well.floor[axis].max}) {
      Place edge = well.place;
      for (int tries = 0; tries < most_tries; ++tries) {
        edge[axis] = *end;
        if (*end < bounds.coordinates().least() || barrier(bounds, well, edge) <= least_depth)
          break;
        *end = std::lerp(well.place[axis], *end, 0.8);
      }
    }
  }
}

}  // namespace

Well well_below(const EnergyBounds& bounds, const EnergyCell& cell) {
  Well well = candidate_in(cell);
  minimise(bounds, std::span(&well, 1));
  measure_widths(bounds, well);
  return well;
}

std::vector<EnergyCell> find_stationary_cells(const EnergyBounds& bounds, const Box& region,
                                              const std::function<double(const Box&)>& cutoff,
                                              std::vector<EnergyCell>& candidates) {
  candidates.clear();
  std::vector<EnergyCell> open = bounds.bisect(region, [&](const EnergyCell& cell) {
    if (!cell.may_be_stationary || cell.energies.min > cutoff(cell.box)) return false;
    if (cell.energies.width() > bounds.temperature()) return true;
    candidates.push_back(cell);
    return false;
  });
  candidates.insert(candidates.end(), open.begin(), open.end());
  std::erase_if(candidates, [&](const EnergyCell& cell) {
    return !std::isfinite(cell.at_middle) ||
           cell.at_middle > cutoff(cell.box) + bounds.temperature();
  });
  return open;
}

std::vector<Well> wells_below(const EnergyBounds& bounds, std::span<const EnergyCell> cells) {
  std::vector<Well> found(cells.size());
  std::ranges::transform(cells, found.begin(), candidate_in);
  found = separated_by_barriers(bounds, std::move(found));
  minimise(bounds, found);
  found = separated_by_barriers(bounds, std::move(found));
  for (Well& well : found) {
    measure_widths(bounds, well);
    if (found.size() > 1) keep_floor_inside(bounds, well);
  }
  std::ranges::stable_sort(found, std::greater(), &Well::depth);
  return found;
}

Box Well::surroundings(double factor) const {
  Box box;
  for (std::size_t axis = 0; axis < place.size(); ++axis)
    box.push_back({place[axis] - factor * widths[axis], place[axis] + factor * widths[axis]});
  return box;
}

std::string describe_well(const Model& model, const Well& well) {
  Place place = well.place;
  for (std::size_t axis = 0; axis < place.size(); ++axis) {
    const double unit = std::pow(10.0, std::floor(std::log10(well.widths[axis])) - 1);
    place[axis] = std::round(place[axis] / unit) * unit + 0.0;  // which turns -0 into 0
  }
  return describe_place(model, place);
}

std::string describe_wells(const Model& model, std::span<const Well> wells) {
  constexpr std::size_t most_named = 6;  // to keep a message short
  std::string text = wells.size() == 1 ? "the well" : "the wells";
  for (std::size_t i = 0; i < std::min(wells.size(), most_named); ++i) {
    const char* joint = i == 0 ? " " : i + 1 == wells.size() ? " and " : "; ";
    text += fmt::format("{}near {}", joint, describe_well(model, wells[i]));
  }
  if (wells.size() > most_named) text += fmt::format(" and {} more", wells.size() - most_named);
  return text;
}

}  // namespace tumble
