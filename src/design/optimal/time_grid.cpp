#include "design/optimal/time_grid.hpp"

#include <array>
#include <cmath>

namespace tumble {
namespace {

/// The phi functions of exponential integrators at -z, for a step of z response times:
/// phi_0 = exp(-z) and phi_(k+1) = (1/k! - phi_k) / z. For a small z that recurrence cancels, so it
/// is run downward from the Taylor series of phi_3.
std::array<double, 4> lag_weights(double length, double response_time) {
  if (response_time == 0) return {};
  const double z = length / response_time;
  std::array<double, 4> phi{std::exp(-z)};
  if (z > 0.5) {
    for (std::size_t k = 0; k < 3; ++k) phi[k + 1] = ((k == 2 ? 0.5 : 1) - phi[k]) / z;
    return phi;
  }
  double series = 1;
  for (int n = 16; n > 3; --n) series = 1 - z * series / n;
  phi[3] = series / 6;
  phi[2] = 0.5 - z * phi[3];
  phi[1] = 1 - z * phi[2];
  return phi;
}

}  // namespace

void TimeGrid::build(const Parametrisation& path, const StepCounts& counts) {
  steps_.clear();
  commands_.clear();
  per_piece_ = counts.per_piece;
  lagging_ = task_->transition.initial;
  const auto parts = static_cast<double>(per_piece_);
  for (std::size_t piece = 0; piece < path.pieces(); ++piece) {
    const Controls change = (1 / parts) * (path.nodes[piece + 1] - path.nodes[piece]);
    for (std::size_t i = 0; i < per_piece_; ++i) {
      const Controls first = path.nodes[piece] + static_cast<double>(i) * change;
      add_step(path.time(1) / parts, first, first + change);
    }
  }
  check_steps_ = {steps_.size()};
  for (std::size_t check = 1; check < checks_.size(); ++check) {
    const std::size_t count = counts.between_checks[check - 1];
    for (std::size_t i = 0; i < count; ++i)
      add_step((checks_[check] - checks_[check - 1]) / static_cast<double>(count),
               task_->transition.target, task_->transition.target);
    check_steps_.push_back(steps_.size());
  }
}

void TimeGrid::add_step(double length, const Controls& first, const Controls& last) {
  const std::array<double, 4> phi = lag_weights(length, task_->response_time);
  TimeStep& step = steps_.emplace_back();
  Command& command = commands_.emplace_back();
  step.length = length;
  for (const Control& control : task_->model().controls) {
    const double change = command.change[control] = last[control] - first[control];
    const double behind = command.behind[control] = lagging_[control] - first[control];
    step.controls[control] = first[control] + (0.5 - phi[2]) * change + phi[1] * behind;
    lagging_[control] = last[control] - phi[1] * change + phi[0] * behind;
  }
}

/// The adjoint of `build`.
void TimeGrid::pull_back(std::span<const TimeStep> by_steps, Parametrisation& gradient) const {
  const auto parts = static_cast<double>(per_piece_);
  Controls by_lagging;
  for (std::size_t j = steps_.size(); j-- > 0;) {
    const std::array<double, 4> phi = lag_weights(steps_[j].length, task_->response_time);
    const bool commanded = j < check_steps_[0];
    const double begin = static_cast<double>(j % per_piece_) / parts;
    double by_z = 0;
    for (const Control& control : task_->model().controls) {
      const double by_mean = by_steps[j].controls[control];
      const double by_end = by_lagging[control];
      const double by_behind = by_lagging[control] = phi[1] * by_mean + phi[0] * by_end;
      if (!commanded) continue;
      const double change = commands_[j].change[control];
      const double behind = commands_[j].behind[control];
      by_z += by_mean * ((phi[2] - phi[1]) * behind + (phi[2] - 2 * phi[3]) * change) +
              by_end * ((phi[1] - phi[2]) * change - phi[0] * behind);
      const double by_first = by_mean + by_end - by_behind;
      const double by_change = (0.5 - phi[2]) * by_mean + (1 - phi[1]) * by_end;
      const double by_next_node = begin * by_first + by_change / parts;
      gradient.nodes[j / per_piece_][control] += by_first - by_next_node;
      gradient.nodes[j / per_piece_ + 1][control] += by_next_node;
    }
    if (!commanded) continue;
    const double by_lag = task_->response_time > 0 ? by_z / task_->response_time : 0;
    gradient.duration += (by_steps[j].length + by_lag) / static_cast<double>(check_steps_[0]);
  }
}

}  // namespace tumble
