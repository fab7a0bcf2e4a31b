// The exact density under any protocol in the harmonic trap. It comes from the first that applies:
//
//   1. the closed form of arXiv:2304.06023, if the protocol keeps the density's shape;
//   2. a Gaussian with the exact moments, if the propulsion is Gaussian or the speed is zero;
//   3. the Fourier modes of spectrum.hpp, which need some diffusion.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "exact/radial_distribution.hpp"
#include "exact/solution.hpp"
#include "numerics/grid.hpp"
#include "scales/envelope.hpp"

namespace tumble {

struct ExactDensity {
  std::vector<double> values;  ///< for each frame and direction, a row of cell averages
  std::string why_none;        ///< why there are none, unless that is simply D = 0
};

ExactDensity exact_density(const Protocol& protocol, const Envelope& envelope,
                           std::span<const double> frames, const ExactFrames& known,
                           const Grid& grid);

/// The distance of each frame's density to the target's. There are none if that cannot be computed.
Distances distances_to_target(const Transition& transition, const Grid& grid,
                              std::span<const double> densities);

/// One row for each direction. It is empty if the density cannot be computed, as at D = 0 for a
/// swimmer without a closed form.
struct SteadyDensity {
  std::vector<double> cell_averages;
  std::vector<double> at_centres;  ///< if they are wanted
};

SteadyDensity steady_density(const Model& model, const Controls& state, const Grid& output,
                             bool at_centres = false);

}  // namespace tumble
