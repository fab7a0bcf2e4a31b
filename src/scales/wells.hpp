// The local minima of a user's potential.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "scales/energy_bounds.hpp"

namespace tumble {

struct Well {
  Place place;
  Place widths;       ///< along each axis, the distance within which the energy rises by kT
  double energy = 0;  ///< at its bottom

  /// In kT, the most that the barrier to a lower well can be. It is infinite for the lowest.
  double depth = HUGE_VAL;

  /// Reaches as far along each axis as the energy stays within about kT of the bottom.
  Box floor = {};

  /// So many widths to each side.
  [[nodiscard]] Box surroundings(double factor) const;
};

struct Wells {
  std::vector<Well> found;  ///< the deepest first
  bool complete = true;     ///< whether the search has ruled out any that lie far outside these
};

/// The well into which the middle of a cell descends.
Well well_below(const EnergyBounds& bounds, const EnergyCell& cell);

/// Finds the cells in which the force may vanish, and keeps those that a barrier parts from all
/// lower ones.
class WellSearch {
 public:
  /// A dip of fewer kT holds no particle for long, and so is no well.
  static constexpr double least_depth = 2;

  /// The bounds must outlive it.
  explicit WellSearch(const EnergyBounds& bounds) : bounds_(bounds) {}

  /// Begins anew in this region. `ceiling` gives the highest energy that matters in a box. Returns
  /// the cells that it had to leave open, each of which is searched only from its middle.
  std::vector<EnergyCell> look_in(const Box& region,
                                  const std::function<double(const Box&)>& ceiling);

  /// The deepest first.
  [[nodiscard]] std::vector<Well> wells() const;

 private:
  [[nodiscard]] std::vector<Well> parted_by_barriers(std::vector<Well> candidates) const;
  void keep_floor_inside(Well& well) const;
  [[nodiscard]] double barrier(const Well& from, const Place& to) const;

  const EnergyBounds& bounds_;
  std::vector<EnergyCell> level_cells_;
};

/// As "x = 1, y = 2", rounded to a hundredth of its width.
std::string describe_well(const Model& model, const Well& well);

/// As "the wells near x = -1 and near x = 1".
std::string describe_wells(const Model& model, std::span<const Well> wells);

}  // namespace tumble
