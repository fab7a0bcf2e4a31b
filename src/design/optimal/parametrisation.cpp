#include "design/optimal/parametrisation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tumble {
namespace {

/// In the regulariser |x| becomes the pseudo-Huber function, which is quadratic below this share of
/// a control's scale.
constexpr double corner = 0.02;

double smooth_abs(double x) { return std::hypot(x, corner) - corner; }
double smooth_sign(double x) { return x / std::hypot(x, corner); }

}  // namespace

Parametrisation admissible(Parametrisation path, const ControlTask& task) {
  for (const Control& control : task.model().controls) {
    const double last = task.transition.target[control];
    const Range range = task.range(control);
    double previous = task.transition.initial[control];
    for (std::size_t i = 0; i < path.nodes.size(); ++i) {
      double value = std::clamp(path.nodes[i][control], range.min, range.max);
      if (const std::optional<double> slope = task.settings.max_slopes[control]) {
        const double to_go = *slope * (path.duration - path.time(i));
        const double step = i == 0 ? 0 : *slope * path.time(1);
        value = std::clamp(std::clamp(value, previous - step, previous + step), last - to_go,
                           last + to_go);
      }
      previous = path.nodes[i][control] = value;
    }
  }
  return path;
}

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

Variables::Variables(const ControlTask& task, const Parametrisation& guess)
    : fixed_(guess), free_duration_(task.minimizes_time()) {
  for (const Control& control : task.model().controls) {
    if (!task.is_free(control)) continue;
    const Range range = task.range(control);
    const double scale = task.scale(control, guess.duration);
    // A control with a limited slope cannot jump, so its first and last nodes are not free.
    const std::size_t pinned = task.settings.max_slopes[control] ? 1 : 0;
    for (std::size_t node = pinned; node + pinned < guess.nodes.size(); ++node) {
      entries_.push_back({node, control, scale});
      bounds_.push_back({range.min / scale, range.max / scale});
    }
  }
  if (!free_duration_) return;
  // The duration stays within these multiples of the guess, and just above what the slopes need. A
  // task that needs longer is found by the quench, which then seeds a search of its own.
  constexpr Range multiples{1e-4, 8};
  const double shortest =
      std::log(std::max(multiples.min * guess.duration, 1.002 * task.least_duration()));
  bounds_.push_back({shortest, std::max(shortest, std::log(multiples.max * guess.duration))});
}

void Variables::lengthen(std::span<double> x, double factor) const {
  if (free_duration_) x.back() = std::min(x.back() + std::log(factor), bounds_.back().max);
}

void Variables::fix_duration(std::span<double> x, double duration) {
  if (!free_duration_) return;
  x.back() = std::log(duration);
  bounds_.back() = {x.back(), x.back()};
}

std::vector<Range> Variables::bounds_near(std::span<const double> x, bool may_shorten,
                                          double growth) const {
  std::vector<Range> bounds = bounds_;
  if (free_duration_)
    bounds.back() = {std::max(bounds.back().min, x.back() - (may_shorten ? std::numbers::ln2 : 0)),
                     std::min(bounds.back().max, x.back() + std::log(growth))};
  return bounds;
}

std::vector<double> Variables::of(const Parametrisation& path) const {
  std::vector<double> x;
  for (const auto& [node, control, scale] : entries_)
    x.push_back(path.nodes[node][control] / scale);
  if (free_duration_) x.push_back(std::log(path.duration));
  for (std::size_t i = 0; i < x.size(); ++i)
    x[i] = std::clamp(x[i], bounds_[i].min, bounds_[i].max);
  return x;
}

Parametrisation Variables::path(std::span<const double> x) const {
  Parametrisation path = fixed_;
  for (std::size_t i = 0; i < entries_.size(); ++i)
    path.nodes[entries_[i].node][entries_[i].control] = x[i] * entries_[i].scale;
  if (free_duration_) path.duration = std::exp(x.back());
  return path;
}

void Variables::pull_back(const Parametrisation& gradient, double duration,
                          std::span<double> by_x) const {
  for (std::size_t i = 0; i < entries_.size(); ++i)
    by_x[i] = gradient.nodes[entries_[i].node][entries_[i].control] * entries_[i].scale;
  if (free_duration_) by_x.back() = gradient.duration * duration;
}

}  // namespace tumble
