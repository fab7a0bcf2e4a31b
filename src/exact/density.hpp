// The exact density under any protocol, by whichever way there is to it.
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
  std::string why_none;        ///< if there are none, though there is diffusion
};

ExactDensity exact_density(const Protocol& protocol, const Envelope& envelope,
                           std::span<const double> frames, const ExactFrames& known,
                           const Grid& grid);

/// Of those values to the target. There are none if its density is out of reach.
Distances distances_to_target(const Transition& transition, const Grid& grid,
                              std::span<const double> densities);

/// One row for each direction; empty if the density is out of reach, as it is at D = 0 unless it
/// has a closed form.
struct SteadyDensity {
  std::vector<double> cell_averages;
  std::vector<double> at_centres;  ///< if they are wanted
};

SteadyDensity steady_density(const Model& model, const Controls& state, const Grid& output,
                             bool at_centres = false);

}  // namespace tumble
