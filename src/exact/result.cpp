#include "exact/result.hpp"

#include <cmath>

namespace tumble {
namespace {

bool same_shape(const Shape& a, const Shape& b) {
  return std::abs(a.active_width - b.active_width) <= 1e-11 * a.active_width &&
         std::abs(a.thermal_variance - b.thermal_variance) <= 1e-11 * a.thermal_variance;
}

}  // namespace

ExactFrames at_frames(const ExactSolution& solution, std::span<const double> frames) {
  ExactFrames result{.last = solution.state(frames.back())};
  for (const double t : frames) {
    result.variance.push_back(solution.variance(t));
    result.mean_work.push_back(solution.mean_work(t));
    if (solution.density_known()) result.shapes.push_back(solution.shape(t));
  }
  return result;
}

ExactResult on_grid(const ExactFrames& frames, const Grid& grid) {
  ExactResult result{frames.variance, frames.mean_work, {}};
  Shape drawn;
  std::vector<double> density;
  for (const Shape& shape : frames.shapes) {
    if (density.empty() || !same_shape(shape, drawn)) {
      density = cell_averages(shape, grid);
      drawn = shape;
    }
    result.density.insert(result.density.end(), density.begin(), density.end());
  }
  return result;
}

}  // namespace tumble
