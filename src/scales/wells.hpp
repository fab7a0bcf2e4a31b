// The local minima of a user's potential. Branch and bound isolates the cells in which the force
// may vanish, and a compass search descends from each.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "scales/landscape/energy_bounds.hpp"

namespace tumble {

struct Well {
  Place place;
  Place widths;       ///< along each axis, the distance within which the energy rises by kT
  double energy = 0;  ///< at its bottom

  /// In kT, an upper bound on the barrier to a lower well. It is infinite for the lowest well.
  double depth = HUGE_VAL;

  /// The box that extends along each axis as far as the energy stays within about kT of the bottom.
  Box floor = {};

  /// The box that extends by `factor` widths to each side.
  [[nodiscard]] Box surroundings(double factor) const;
};

struct Wells {
  std::vector<Well> found;
  bool complete = true;  ///< whether the search has ruled out any that lie far outside these
};

/// The well into which the middle of a cell descends.
Well well_below(const EnergyBounds& bounds, const EnergyCell& cell);

/// Sets `candidates` to the cells of a region in which the force may vanish. `cutoff` gives the
/// highest energy that matters in a box. Returns the cells that it had to leave undecided, which
/// count as candidates too.
std::vector<EnergyCell> find_stationary_cells(const EnergyBounds& bounds, const Box& region,
                                              const std::function<double(const Box&)>& cutoff,
                                              std::vector<EnergyCell>& candidates);

/// Descends from the middle of each cell, and keeps the minima that a barrier separates from all
/// lower ones. The deepest come first.
std::vector<Well> wells_below(const EnergyBounds& bounds, std::span<const EnergyCell> cells);

/// As "x = 1, y = 2", rounded to about a hundredth of the well's width.
std::string describe_well(const Model& model, const Well& well);

/// As "the wells near x = -1 and near x = 1".
std::string describe_wells(const Model& model, std::span<const Well> wells);

}  // namespace tumble
