// The exact route's results at the frames of a run.
#pragma once

#include <span>
#include <vector>

#include "exact/solution.hpp"
#include "numerics/grid.hpp"

namespace tumble {

/// All that a run needs of a solution, in little room. There is one entry for each frame.
struct ExactFrames {
  std::vector<double> variance;
  std::vector<double> mean_work;
  std::vector<Shape> shapes;  ///< none if the density is not known
  ExactState last;
};

ExactFrames at_frames(const ExactSolution& solution, std::span<const double> frames);

/// One entry for each frame. `density` has a row for each direction, or is empty if not known.
struct ExactResult {
  std::vector<double> variance;
  std::vector<double> mean_work;
  std::vector<double> density;
};

ExactResult on_grid(const ExactFrames& frames, const Grid& grid);

}  // namespace tumble
