// Finds the local minima of a user's potential. Branch and bound isolates the cells in which the
// force may vanish, and a compass search descends from each.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "scales/landscape/energy_bounds.hpp"
#include "scales/wells.hpp"

namespace tumble {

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

}  // namespace tumble
