#include "design/optimal/surrogate.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tumble {
namespace {

/// The share of the limit on the steps that each of up to nine intervals between check times gets.
constexpr double share_of_a_check = 0.1;

/// The relative errors from the time steps that are accepted. Both are below those at which
/// local_search.cpp refines the surrogate.
constexpr double cost_accuracy = 1e-4;
constexpr double distance_accuracy = 0.04;

/// The smoothing adds at most this share of the tolerance to a distance. More would bias the
/// constraint, and less would leave corners that slow the quasi-Newton steps.
constexpr double smoothing_share = 0.2;

}  // namespace

Surrogate::Surrogate(const ControlTask& task, const DynamicsFactory& kind)
    : task_(&task),
      rate_(kind.rate),
      max_steps_(kind.max_steps),
      levels_{{{-1.0 / 3, 1, TimeGrid(task), kind.make()},
               {4.0 / 3, 2, TimeGrid(task), kind.make()}}} {}

StepCounts Surrogate::step_counts(std::size_t per_piece, std::size_t refinement) const {
  StepCounts counts{refinement * per_piece, {}};
  const std::vector<double> checks = task_->check_times();
  const auto count = static_cast<double>(per_piece);
  for (std::size_t i = 1; i < checks.size(); ++i) {
    const double wanted =
        std::max(count, (checks[i] - checks[i - 1]) * std::max(rate_, count * task_->rate));
    const double steps = std::ceil(std::min(wanted, max_steps_ * share_of_a_check));
    counts.between_checks.push_back(refinement * static_cast<std::size_t>(steps));
  }
  return counts;
}

double Surrogate::max_per_piece(const Parametrisation& path) const {
  return std::max(1.0, max_steps_ / static_cast<double>(path.pieces()));
}

bool Surrogate::is_stable(Parametrisation path) {
  // A weak instability hides in the result, so the trial takes steps that are this much longer.
  constexpr double margin = 1.25;
  // The rate is an estimate. The fastest modes of an aoup need steps a few times shorter.
  constexpr double safety = 8;
  const double longest = std::max(path.duration, task_->check_times().back() / share_of_a_check);
  if (safety * rate_ * longest <= max_steps_) return true;
  path.duration *= margin;
  Level& coarse = levels_[0];
  coarse.time_grid.build(path, step_counts(static_cast<std::size_t>(max_per_piece(path)), 1));
  return std::isfinite(coarse.dynamics->forward(coarse.time_grid).cost);
}

void Surrogate::choose_step_counts(const Parametrisation& path, double tolerance) {
  const double most = max_per_piece(path);
  auto count = static_cast<std::size_t>(std::ceil(std::min(rate_ * path.time(1), most)));
  // The count falls only once the path is much shorter, as a search cannot converge if it flickers.
  if (path.duration > 0.8 * counted_duration_) count = std::max(count, per_piece_);
  counted_duration_ = path.duration;
  for (; static_cast<double>(count) < most; count += 1 + count / 3) {
    const Prediction finer = extrapolated(path, 2 * count);
    const Prediction own = extrapolated(path, count);
    bool agree = std::abs(own.cost - finer.cost) <=
                 cost_accuracy * std::max(std::abs(finer.cost), 0.1 * task_->energy);
    for (std::size_t check = 0; check < own.errors.size(); ++check) {
      double distance = 0;
      double difference = 0;
      for (std::size_t i = 0; i < own.errors[check].size(); ++i) {
        distance += std::abs(finer.errors[check][i]);
        difference += std::abs(finer.errors[check][i] - own.errors[check][i]);
      }
      agree = agree && difference <= distance_accuracy * std::max(tolerance, distance);
    }
    if (agree) break;
  }
  per_piece_ = std::min(count, static_cast<std::size_t>(most));
}

Prediction Surrogate::extrapolated(const Parametrisation& path, std::size_t per_piece) {
  Prediction sum;
  for (auto& [weight, refinement, time_grid, dynamics] : levels_) {
    time_grid.build(path, step_counts(per_piece, refinement));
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

Evaluation Surrogate::evaluate(const Parametrisation& path, double tolerance) {
  Prediction prediction = extrapolated(path, per_piece_);
  Evaluation evaluation{prediction.cost, std::isfinite(prediction.cost) ? 0 : HUGE_VAL};
  nodes_ = path.nodes.size();
  by_errors_ = std::move(prediction.errors);
  for (std::vector<double>& errors : by_errors_) {
    const double smoothing = smoothing_share * tolerance / static_cast<double>(errors.size());
    double distance = 0;
    double smooth_distance = 0;
    for (double& error : errors) {
      const double size = std::sqrt(square(error) + square(smoothing));
      distance += std::abs(error);
      smooth_distance += size;
      error /= size;
    }
    if (!(distance <= evaluation.distance))
      evaluation.distance = std::isnan(distance) ? HUGE_VAL : distance;
    evaluation.smooth_distances.push_back(smooth_distance);
  }
  return evaluation;
}

Parametrisation Surrogate::gradient(std::span<const double> distance_weights, double cost_weight) {
  Parametrisation gradient{0, std::vector<Controls>(nodes_)};
  for (const auto& [weight, refinement, time_grid, dynamics] : levels_) {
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
