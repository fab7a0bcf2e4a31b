#include "design/optimal/regularisation.hpp"

#include <cmath>
#include <vector>

namespace tumble {
namespace {

/// |x| becomes the pseudo-Huber function, which is quadratic below this share of a control's scale.
constexpr double corner = 0.02;

double smooth_abs(double x) { return std::hypot(x, corner) - corner; }
double smooth_sign(double x) { return x / std::hypot(x, corner); }

}  // namespace

double regulariser(const Parametrisation& path, const ControlTask& task, double weight,
                   Parametrisation* gradient) {
  double sum = 0;
  for (const Control& control : task.model().controls) {
    if (!task.is_free(control)) continue;
    const double scale = task.scale(control, task.settings.duration.value_or(HUGE_VAL));
    std::vector<double> changes;
    double up = 0;
    double down = 0;
    for (std::size_t i = 0; i < path.pieces(); ++i) {
      const double change =
          changes.emplace_back((path.nodes[i + 1][control] - path.nodes[i][control]) / scale);
      (change > 0 ? up : down) += smooth_abs(change);
    }
    const double both = up + down + corner;
    sum += 4 * up * down / both;
    for (std::size_t i = 0; i < changes.size(); ++i) {
      const double bend = i > 0 ? changes[i] - changes[i - 1] : 0;
      const double next_bend = i + 1 < changes.size() ? changes[i + 1] - changes[i] : 0;
      sum += smooth_abs(bend) / 2;
      if (gradient == nullptr) continue;
      const double other = changes[i] > 0 ? down : up;
      const double by_change =
          4 * other * (other + corner) / square(both) * smooth_sign(changes[i]) +
          (smooth_sign(bend) - smooth_sign(next_bend)) / 2;
      gradient->nodes[i + 1][control] += weight * by_change / scale;
      gradient->nodes[i][control] -= weight * by_change / scale;
    }
  }
  return sum;
}

}  // namespace tumble
