// The inner loops of the PDE in the plane, in vectors.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace tumble {

/// One rank's cells, with a halo as wide as the stencil's radius. Each pointer is to its first
/// cell.
struct HaloedCells {
  const double* values;
  std::array<std::size_t, 2> cells;
  std::array<std::size_t, 2> steps;  ///< from one cell's values to the next one's
  std::size_t directions;
};

struct Transport {
  struct Axis {
    const double* drift_at_cell;
    const double* drift_before_cell;
    std::size_t step;              ///< in those
    std::vector<double> swimming;  ///< the velocity of each direction
    double spacing;
    std::array<bool, 2> walls;  ///< whether the mesh ends before the first cell, and after the last
  };

  std::array<Axis, 2> axes;
  double speed;
  double diffusivity;
  double tumble_rate;
  /// The rate at which a direction gains from one that is n behind it, by rotational diffusion, for
  /// n through two full turns. It is empty if there is none.
  std::vector<double> rotational_diffusion;
};

void find_rates(const HaloedCells& state, const Transport& transport, double* rates);

/// Along each axis, the sum over all values of the size of their detail that is as fine as the
/// cells.
std::array<double, 2> sawtooth_norms(const HaloedCells& state);

}  // namespace tumble
