// The inner loops of the PDE in the plane, in SIMD vectors. They evaluate the right-hand side of
//
//   dP/dt = -div[(f + v e) P - D grad P] + D_r d2P/dtheta2 - gamma (P - its mean over theta)
//
// with the finite differences of stencil.hpp in x and y, and spectrally in theta.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace tumble {

/// One rank's cells, with a halo as wide as the stencil's radius. `values` points past the halo, to
/// the first cell.
struct HaloedCells {
  const double* values;
  std::array<std::size_t, 2> cells;
  std::array<std::size_t, 2> steps;  ///< the stride from cell to cell along each axis
  std::size_t directions;
};

/// The coefficients of the equation at one time.
struct Transport {
  struct Axis {
    const double* drift_at_cell;
    const double* drift_before_cell;
    std::size_t step;              ///< the stride of those two arrays along this axis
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

/// For each axis, the L1 norm of `FaceStencil::detail` applied to the state.
std::array<double, 2> sawtooth_norms(const HaloedCells& state);

}  // namespace tumble
