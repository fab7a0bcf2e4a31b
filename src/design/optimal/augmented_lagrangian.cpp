#include "design/optimal/augmented_lagrangian.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "design/optimal/regularisation.hpp"

namespace tumble {
namespace {

constexpr int iterations = 300;  ///< in one round

/// A stiffer penalty narrows the valley, and slows the search along it.
constexpr double softest = 0.2;
constexpr double stiffest = 200;

constexpr int most_halvings = 12;  ///< of a first guess's duration, whose lower bound is 1e-4 of it

bool is_better(const Candidate& a, const Candidate& b, std::optional<double> aim) {
  const bool both_arrive = !aim || (a.distance <= *aim && b.distance <= *aim);
  return both_arrive ? a.objective < b.objective : a.distance < b.distance;
}

}  // namespace

AugmentedLagrangian::AugmentedLagrangian(const ControlTask& task, const DynamicsFactory& dynamics,
                                         const Parametrisation& guess, SearchMonitor monitor)
    : task_(task),
      monitor_(std::move(monitor)),
      variables_(task, guess),
      surrogate_(task, dynamics),
      minimiser_(variables_.size()),
      penalty_(softest),
      cost_scale_(task.energy),
      arrivals_(task.settings.tolerance ? task.check_times(1).size() : 0),
      slopes_(2 * task.model().controls.size() * guess.pieces()) {
  if (task.settings.tolerance) aim_ = 0.995 * *task.settings.tolerance;
  Parametrisation first = guess;
  for (int i = 0; task.minimizes_time() && i < most_halvings && !surrogate_.is_stable(first); ++i)
    first.duration /= 2;
  restart_from(first);
  if (task.minimizes_time()) return;
  const Parametrisation quench{guess.duration,
                               std::vector(guess.nodes.size(), task.transition.target)};
  const double cost = std::abs(prediction(quench).cost);
  if (std::isfinite(cost)) cost_scale_ = std::max(cost_scale_, cost / 2);
}

void AugmentedLagrangian::restart_from(const Parametrisation& path) {
  x_ = variables_.of(path);
  best_ = {admissible(variables_.path(x_), task_), HUGE_VAL, HUGE_VAL};
  keep_if_better(variables_.path(x_));
}

Evaluation AugmentedLagrangian::prediction(const Parametrisation& path) {
  surrogate_.choose_step_counts(path, stage_aim_);
  return surrogate_.evaluate(path, stage_aim_);
}

void AugmentedLagrangian::aim_at(double aim) {
  aim_ = aim;
  restart_from(Parametrisation(best_.path));
}

bool AugmentedLagrangian::refine(const DynamicsFactory& dynamics) {
  Surrogate finer(task_, dynamics);
  if (!finer.is_stable(best_.path)) return false;
  surrogate_ = std::move(finer);
  restart_from(Parametrisation(best_.path));
  return true;
}

/// The factor, of at most 2, by which the duration can grow while the model stays stable.
double AugmentedLagrangian::stable_growth() {
  if (!task_.minimizes_time()) return 1;
  for (const double factor : {2.0, 1.4, 1.1}) {
    Parametrisation longer = variables_.path(x_);
    longer.duration *= factor;
    if (surrogate_.is_stable(longer)) return factor;
  }
  return 1;
}

/// The weight lets wiggles use up the allowance, and leaves a course that has none almost as it is.
void AugmentedLagrangian::smooth(const Parametrisation& path, double allowance) {
  const double objective = task_.minimizes_time() ? path.duration : prediction(path).cost;
  const double scale = task_.minimizes_time() ? path.duration : cost_scale_;
  smoothing_ = {6 * allowance / scale / std::max(regulariser(path, task_), 1.0),
                objective + allowance, allowance};
  variables_.hold(x_, smoothing_->ceiling);
  restart_from(path);
}

void AugmentedLagrangian::pursue(double slack) {
  stage_aim_ = slack * aim_.value_or(1);
  penalty_ = std::max(softest, penalty_ / 4);
  double last_miss = HUGE_VAL;
  double last_objective = HUGE_VAL;
  for (int rounds = 1; rounds <= (slack > 1 ? 6 : 16); ++rounds) {
    // Far from the target the distance levels off, and a duration that had missed would collapse.
    const double miss = round(rounds == 1 || last_miss < 1.1);
    if (!std::isfinite(miss)) return;  // the model has blown up, and shows no way on
    const bool settled = std::abs(objective_ - last_objective) < 5e-4;
    const bool on_the_aim =
        miss > 0.985 && rounds > 1 && std::abs(objective_ - last_objective) < 2e-3;
    const bool holds_back = std::ranges::any_of(arrivals_, [&](const Constraint& arrival) {
      return arrival.multiplier * (1 - miss) > 1e-4;
    });
    if (slack > 1 ? miss < 1.3 : miss <= 1 && ((settled && !holds_back) || on_the_aim)) return;
    const bool out_of_reach = penalty_ == stiffest && miss > 0.999 * last_miss && miss > 1.01;
    if (out_of_reach) return;
    const bool lags = miss > 1.05 && miss > std::sqrt(last_miss);
    const bool stuck = lags && settled && penalty_ > 10 * softest;
    if (stuck) variables_.lengthen(x_, std::min(1.3, stable_growth()));
    penalty_ = std::min(penalty_ * (lags ? 4 : rounds > 1 ? 2 : 1), stiffest);
    last_miss = miss;
    last_objective = objective_;
  }
}

double AugmentedLagrangian::round(bool may_shorten) {
  time_scale_ = variables_.path(x_).duration;
  surrogate_.choose_step_counts(variables_.path(x_), stage_aim_);
  minimise(may_shorten);
  std::vector<double> gradient(x_.size());
  lagrangian(x_, gradient);
  // The multiplier is d(objective)/d(ln distance) in the end. More is the debt of a missed aim.
  for (Constraint& arrival : arrivals_)
    arrival.multiplier = std::min(arrival.force(penalty_), task_.minimizes_time() ? 5.0 : 100.0);
  for (Constraint& slope : slopes_) slope.multiplier = slope.force(slope_penalty());
  if (smoothing_) smoothing_->cost.multiplier = smoothing_->cost.force(ceiling_penalty());

  const Parametrisation path = variables_.path(x_);
  const Evaluation evaluation = keep_if_better(path);
  objective_ = task_.minimizes_time() ? std::log(path.duration) : evaluation.cost / cost_scale_;
  if (!smoothing_) best_told_ = best_;
  monitor_.after_round(best_told_);
  if (!aim_) return 0;
  if (evaluation.distance > 0.5 * stage_aim_ && std::isfinite(evaluation.distance))
    rounding_ = std::ranges::max(evaluation.smooth_distances) / evaluation.distance;
  return evaluation.distance / stage_aim_;
}

void AugmentedLagrangian::minimise(bool may_shorten) {
  auto& [points, curvature, found] = monitor_.notes;
  if (notes_read_ + x_.size() <= points.size()) {
    std::copy_n(points.begin() + static_cast<std::ptrdiff_t>(notes_read_), x_.size(), x_.begin());
    notes_read_ += x_.size();
    if (notes_read_ == points.size() && curvature.size() == minimiser_.curvature().size())
      minimiser_.curvature() = curvature;
    return;
  }
  const auto function = [this](std::span<const double> x, std::span<double> gradient) {
    if (monitor_.out_of_time()) throw OutOfTime();
    return lagrangian(x, gradient);
  };
  minimiser_.improve(function, x_, variables_.bounds_near(x_, may_shorten, stable_growth()),
                     iterations);
  points.insert(points.end(), x_.begin(), x_.end());
  notes_read_ = points.size();
  curvature = minimiser_.curvature();
}

double AugmentedLagrangian::lagrangian(std::span<const double> x, std::span<double> by_x) {
  const Parametrisation path = variables_.path(x);
  const Evaluation evaluation = surrogate_.evaluate(path, stage_aim_);
  const auto finite = [](double number) { return std::abs(number) < 1e100; };
  std::ranges::fill(by_x, 0);
  if (!finite(evaluation.cost + evaluation.distance)) return 1e100;  // the ensemble has blown up
  double value =
      task_.minimizes_time() ? path.duration / time_scale_ : evaluation.cost / cost_scale_;
  double by_cost = task_.minimizes_time() ? 0 : 1;
  if (smoothing_ && !task_.minimizes_time()) {
    smoothing_->cost.excess =
        (evaluation.cost - smoothing_->ceiling + 0.1 * smoothing_->allowance) / cost_scale_;
    value += smoothing_->cost.energy(ceiling_penalty());
    by_cost += smoothing_->cost.force(ceiling_penalty());
  }
  std::vector<double> by_distances;
  for (std::size_t check = 0; check < arrivals_.size(); ++check) {
    // A little inside the aim, since the iterates approach it from both sides.
    arrivals_[check].excess =
        std::log(evaluation.smooth_distances[check] / (0.997 * rounding_ * stage_aim_));
    value += arrivals_[check].energy(penalty_);
    by_distances.push_back(arrivals_[check].force(penalty_) / evaluation.smooth_distances[check]);
  }
  Parametrisation gradient = surrogate_.gradient(by_distances, by_cost / cost_scale_);
  if (task_.minimizes_time()) gradient.duration += 1 / time_scale_;
  value += slope_terms(path, gradient);
  if (smoothing_)
    value += smoothing_->weight * regulariser(path, task_, smoothing_->weight, &gradient);
  variables_.pull_back(gradient, path.duration, by_x);
  if (finite(value) && std::ranges::all_of(by_x, finite)) return value;
  std::ranges::fill(by_x, 0);
  return 1e100;
}

double AugmentedLagrangian::slope_terms(const Parametrisation& path, Parametrisation& gradient) {
  double value = 0;
  auto constraint = slopes_.begin();
  for (const Control& control : task_.model().controls) {
    if (!task_.settings.max_slopes[control]) continue;
    const double most = *task_.settings.max_slopes[control] * path.time(1);
    for (std::size_t i = 0; i < 2 * path.pieces(); ++i, ++constraint) {
      const std::size_t from = i / 2 + i % 2;  // each piece, rising and falling
      const std::size_t to = i / 2 + 1 - i % 2;
      const double ratio = (path.nodes[to][control] - path.nodes[from][control]) / most;
      constraint->excess = ratio - 0.999;
      value += constraint->energy(slope_penalty());
      const double force = constraint->force(slope_penalty());
      gradient.nodes[to][control] += force / most;
      gradient.nodes[from][control] -= force / most;
      gradient.duration -= force * ratio / path.duration;
    }
  }
  return value;
}

Evaluation AugmentedLagrangian::keep_if_better(const Parametrisation& found) {
  const Parametrisation path = admissible(found, task_);
  Evaluation evaluation = prediction(path);
  Candidate candidate{path, task_.minimizes_time() ? path.duration : evaluation.cost,
                      evaluation.distance};
  if (!std::isfinite(candidate.objective + candidate.distance)) return evaluation;
  if (smoothing_)
    candidate.objective = task_.minimizes_time() || candidate.objective <= smoothing_->ceiling
                              ? regulariser(path, task_)
                              : HUGE_VAL;
  if (is_better(candidate, best_, aim_)) best_ = candidate;
  return evaluation;
}

}  // namespace tumble
