// The exact method's results at the frames of a run. The heat follows from the first law: it is the
// work of the trap and of the propulsion, less the change of the mean potential energy.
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
  std::string why_no_density;   ///< the reason, unless that is simply D = 0
};

ExactResult exact_result(const Protocol& protocol, const Envelope& envelope,
                         std::span<const double> frames, const ExactFrames& known,
                         const Grid& grid);

}  // namespace tumble
