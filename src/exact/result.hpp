// The exact method's results at the frames of a run.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "exact/solution.hpp"
#include "model/means.hpp"
#include "numerics/grid.hpp"
#include "scales/envelope.hpp"

namespace tumble {

struct ExactResult : Means {
  std::vector<double> density;  ///< a row for each frame and direction; empty if it is not known
  std::string why_no_density;   ///< if it is not, though there is diffusion
};

ExactResult exact_result(const Protocol& protocol, const Envelope& envelope,
                         std::span<const double> frames, const ExactFrames& known,
                         const Grid& grid);

}  // namespace tumble
