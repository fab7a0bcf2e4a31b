#include "scales/pilot/well_tracker.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/error.hpp"

namespace tumble {
namespace {

/// In kT. The box holds all of the initial Boltzmann distribution below this, as the hot ensemble
/// does where it can move freely.
constexpr double covered_height = 25;

/// In kT. Where the hot ensemble never comes, the density is below about 1e-13. A well of a smaller
/// depth cannot raise that above 1e-8.
constexpr double hiding_depth = 12;

/// In kT. A million particles may get this much higher than the hot ensemble is at one time.
constexpr double spare_height = 10;

/// Free diffusion goes further than this many standard deviations with a probability of 1e-13.
constexpr double free_deviations = 7.5;

/// A local search covers this many times the box, so that it stays valid while the box grows.
constexpr double searched_size = 1.5;

}  // namespace

const std::vector<Well>& WellTracker::inspect(const PilotRun& hot, double t, const Controls& c,
                                              double temperature, double skipped) {
  cover(box_, hot.box());
  const Points places = hot.ensemble().places();
  const std::vector<double> energies = model_.energies(c, places);
  const double level = std::ranges::max(std::span(energies).first(hot.ensemble().sample_size()));
  const Accessible accessible{box_, place_at(places, 0),
                              std::ranges::max(energies) + spare_height * temperature, temperature};
  const bool everywhere = skipped > 0;
  const bool is_new = inspections.empty() || c != inspections.back().controls;
  if (is_new || (!support_ && !contains(searched_, box_)) || (everywhere && !searched_everywhere_))
    search(c, temperature, level, everywhere);
  if (everywhere && support_) cover(box_, reachable_part(*support_, c, skipped));
  std::vector<Well> wells = found_;
  // A row of wells can pump swimmers, so their depths add up unless the steady state is known.
  double depths = 0;
  for (const Well& well : wells)
    depths += knows_support_ || contains(box_, well.place) ? 0 : well.depth;
  std::erase_if(wells, [&](const Well& well) {
    return !contains(box_, well.place) &&
           !(everywhere && std::max(well.depth, depths) >= hiding_depth);
  });
  for (const Well& well : wells) cover(box_, well.surroundings(0));
  return inspections.emplace_back(Inspection{t, c, std::move(wells), accessible}).wells;
}

/// `level` is the highest energy in the hot ensemble.
void WellTracker::search(const Controls& c, double temperature, double level, bool everywhere) {
  searched_ = Coordinates(model_).scaled(box_, searched_size);
  searched_everywhere_ = everywhere;
  support_.reset();
  knows_support_ = false;
  try {
    if (everywhere) {
      const Landscape landscape =
          inspections.empty() ? initial_ : Landscape(model_, c, temperature);
      Wells wells = landscape.wells(level);
      found_ = std::move(wells.found);
      support_ = landscape.steady_support(covered_height, found_);
      knows_support_ = support_.has_value();
      complete = complete && (wells.complete || (knows_support_ && c[speed] != 0));
      if (!knows_support_)
        support_ = has_settled_ ? landscape.support(covered_height)
                                : landscape.support_of_swimmers(covered_height);
      return;
    }
  } catch (const InputError&) {
    // The potential need not confine at every time. The local search then has to do.
    searched_everywhere_ = true;
  }
  const EnergyBounds bounds(model_, c, temperature, box_[0].width());
  const auto cutoff = [&](const Box&) { return level + spare_height * temperature; };
  std::vector<EnergyCell> cells;
  find_stationary_cells(bounds, searched_, cutoff, cells);
  found_ = wells_below(bounds, cells);
}

/// The part of a box to which free particles could spread from the present box in some time.
Box WellTracker::reachable_part(Box box, const Controls& c, double time) const {
  if (std::isinf(time)) return box;
  const double distance =
      free_deviations * std::sqrt(2 * c[diffusivity] * time) + std::abs(c[speed]) * time;
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    const Range limits{box_[axis].min - distance, box_[axis].max + distance};
    box[axis] = {std::clamp(box[axis].min, limits.min, limits.max),
                 std::clamp(box[axis].max, limits.min, limits.max)};
  }
  return box;
}

}  // namespace tumble
