#include "design/optimal/surrogate.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "design/optimal/harmonic/harmonic_dynamics.hpp"
#include "design/optimal/mesh/mesh_dynamics.hpp"

namespace tumble {
namespace {

/// Of the most time steps, between two checks after a course's end. There are up to nine.
constexpr double share_of_a_check = 0.1;

}  // namespace

DynamicsFactory dynamics_for(const ControlTask& task, const Fidelity& fidelity) {
  return task.model().harmonic() ? harmonic_dynamics(task, fidelity)
                                 : mesh_dynamics(task, fidelity);
}

Surrogate::Surrogate(const ControlTask& task, const DynamicsFactory& kind)
    : task_(&task),
      rate_(kind.rate),
      max_steps_(kind.max_steps),
      levels_{{{-1.0 / 3, TimeGrid(task), kind.make()}, {4.0 / 3, TimeGrid(task), kind.make()}}} {}

Pace Surrogate::pace_of(std::size_t on_a_piece) const {
  Pace pace{on_a_piece, {}};
  const std::vector<double> checks = task_->checks(1);
  const auto count = static_cast<double>(on_a_piece);
  for (std::size_t i = 1; i < checks.size(); ++i) {
    const double wanted =
        std::max(count, (checks[i] - checks[i - 1]) * std::max(rate_, count * task_->rate));
    pace.to_checks.push_back(
        static_cast<std::size_t>(std::ceil(std::min(wanted, max_steps_ * share_of_a_check))));
  }
  return pace;
}

double Surrogate::most_on_a_piece(const Parametrisation& course) const {
  return std::max(1.0, max_steps_ / static_cast<double>(course.pieces()));
}

void Surrogate::set_pace(double duration, std::size_t on_a_piece) {
  levels_[0].pace = pace_of(on_a_piece);
  levels_[1].pace = levels_[0].pace.doubled();
  paced_for_ = duration;
}

bool Surrogate::is_stable(Parametrisation course) {
  // A weak instability hides in the result, so the trial takes steps that are this much longer.
  constexpr double margin = 1.25;
  // The rate is an estimate. The fastest modes of an aoup need steps a few times shorter.
  constexpr double safety = 8;
  const double longest = std::max(course.duration, task_->checks(1).back() / share_of_a_check);
  if (safety * rate_ * longest <= max_steps_) return true;
  course.duration *= margin;
  Level& coarse = levels_[0];
  coarse.time_grid.build(course, pace_of(static_cast<std::size_t>(most_on_a_piece(course))));
  return std::isfinite(coarse.dynamics->forward(coarse.time_grid).cost);
}

void Surrogate::fit_pace(const Parametrisation& course, double aim) {
  const double most = most_on_a_piece(course);
  auto count = static_cast<std::size_t>(std::ceil(std::min(rate_ * course.time(1), most)));
  // A search could not settle if they went back and forth.
  if (course.duration > 0.8 * paced_for_) count = std::max(count, levels_[0].pace.on_a_piece);
  for (; static_cast<double>(count) < most; count += 1 + count / 3) {
    set_pace(course.duration, 2 * count);
    const Prediction finer = extrapolated(course);
    set_pace(course.duration, count);
    const Prediction own = extrapolated(course);
    bool agree = std::abs(own.cost - finer.cost) <=
                 1e-4 * std::max(std::abs(finer.cost), 0.1 * task_->energy);
    for (std::size_t check = 0; check < own.errors.size(); ++check) {
      double distance = 0;
      double difference = 0;
      for (std::size_t i = 0; i < own.errors[check].size(); ++i) {
        distance += std::abs(finer.errors[check][i]);
        difference += std::abs(finer.errors[check][i] - own.errors[check][i]);
      }
      agree = agree && difference <= 0.04 * std::max(aim, distance);
    }
    if (agree) return;
  }
  set_pace(course.duration, static_cast<std::size_t>(most));
}

Prediction Surrogate::extrapolated(const Parametrisation& course) {
  Prediction sum;
  for (auto& [weight, time_grid, dynamics, pace] : levels_) {
    time_grid.build(course, pace);
    const Prediction prediction = dynamics->forward(time_grid);
    sum.cost += weight * prediction.cost;
    sum.errors.resize(prediction.errors.size());
    for (std::size_t check = 0; check < sum.errors.size(); ++check) {
      sum.errors[check].resize(prediction.errors[check].size());
      for (std::size_t i = 0; i < sum.errors[check].size(); ++i)
        sum.errors[check][i] += weight * prediction.errors[check][i];
    }
  }
  return sum;
}

Outcome Surrogate::evaluate(const Parametrisation& course, double aim) {
  Prediction prediction = extrapolated(course);
  Outcome outcome{prediction.cost, std::isfinite(prediction.cost) ? 0 : HUGE_VAL};
  nodes_ = course.nodes.size();
  by_errors_ = std::move(prediction.errors);
  for (std::vector<double>& errors : by_errors_) {
    const double rounding = 0.2 * aim / static_cast<double>(errors.size());
    double distance = 0;
    double smooth_distance = 0;
    for (double& error : errors) {
      const double size = std::sqrt(square(error) + square(rounding));
      distance += std::abs(error);
      smooth_distance += size;
      error /= size;
    }
    if (!(distance <= outcome.distance))
      outcome.distance = std::isnan(distance) ? HUGE_VAL : distance;
    outcome.smooth_distances.push_back(smooth_distance);
  }
  return outcome;
}

Parametrisation Surrogate::gradient(std::span<const double> distance_weights, double cost_weight) {
  Parametrisation gradient{0, std::vector<Controls>(nodes_)};
  for (const auto& [weight, time_grid, dynamics, pace] : levels_) {
    Prediction weights{by_errors_, weight * cost_weight};
    for (std::size_t check = 0; check < by_errors_.size(); ++check) {
      if (distance_weights[check] == 0) weights.errors[check].clear();
      for (double& value : weights.errors[check]) value *= weight * distance_weights[check];
    }
    std::vector<TimeStep> by_steps(time_grid.steps().size());
    dynamics->backward(time_grid, weights, by_steps);
    time_grid.pull_back(by_steps, gradient);
  }
  return gradient;
}

}  // namespace tumble
