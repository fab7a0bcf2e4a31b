#include "design/optimal/augmented_lagrangian.hpp"

#include <cmath>
#include <utility>

#include "design/optimal/minimiser.hpp"

namespace tumble {
namespace {

/// The limit on the quasi-Newton steps of one outer iteration. The next one goes on from there.
constexpr int max_inner_iterations = 300;

/// A larger penalty enforces the constraints sooner, but makes the inner problem ill conditioned.
constexpr Range penalties{0.2, 200};

/// The slope limits are linear, and `admissible` enforces them too, so less penalty will do.
constexpr double slope_penalty_share = 0.25;

/// Iterates approach a constraint from both sides, so each limit is tightened a little. The first
/// factor also leaves room for the surrogate's error.
constexpr double surrogate_margin = 0.995;
constexpr double distance_margin = 0.997;
constexpr double slope_margin = 0.999;

/// An unstable guess is shortened by at most 2^12, which is within the duration's lower bound.
constexpr int max_halvings = 12;

/// The Lagrangian's value where the surrogate has blown up. The line search backs away from it.
constexpr double blown_up = 1e100;

bool is_better(const Candidate& a, const Candidate& b, std::optional<double> tolerance) {
  const bool both_feasible = !tolerance || (a.distance <= *tolerance && b.distance <= *tolerance);
  return both_feasible ? a.objective < b.objective : a.distance < b.distance;
}

}  // namespace

AugmentedLagrangian::AugmentedLagrangian(const ControlTask& task, const DynamicsFactory& dynamics,
                                         const Parametrisation& guess, SearchMonitor monitor)
    : task_(task),
      monitor_(std::move(monitor)),
      variables_(task, guess),
      surrogate_(task, dynamics),
      penalty_(penalties.min),
      cost_scale_(task.energy),
      distances_(task.settings.tolerance ? task.check_times().size() : 0),
      slopes_(2 * task.model().controls.size() * guess.pieces()) {
  if (task.settings.tolerance) tolerance_ = surrogate_margin * *task.settings.tolerance;
  Parametrisation first = guess;
  for (int i = 0; task.minimizes_time() && i < max_halvings && !surrogate_.is_stable(first); ++i)
    first.duration /= 2;
  restart_from(first);
  if (task.minimizes_time()) return;
  const Parametrisation quench{guess.duration,
                               std::vector(guess.nodes.size(), task.transition.target)};
  const double cost = std::abs(evaluate(quench).cost);
  if (std::isfinite(cost)) cost_scale_ = std::max(cost_scale_, cost / 2);
}

/// `path` may be `best_.path`, as it is read before that is reset.
void AugmentedLagrangian::restart_from(const Parametrisation& path) {
  x_ = variables_.of(path);
  best_ = {admissible(variables_.path(x_), task_), HUGE_VAL, HUGE_VAL};
  keep_if_better(variables_.path(x_));
}

Evaluation AugmentedLagrangian::evaluate(const Parametrisation& path) {
  surrogate_.choose_step_counts(path, relaxed_tolerance_);
  return surrogate_.evaluate(path, relaxed_tolerance_);
}

void AugmentedLagrangian::set_tolerance(double tolerance) {
  tolerance_ = tolerance;
  restart_from(best_.path);
}

bool AugmentedLagrangian::refine(const DynamicsFactory& dynamics) {
  Surrogate finer(task_, dynamics);
  if (!finer.is_stable(best_.path)) return false;
  surrogate_ = std::move(finer);
  restart_from(best_.path);
  return true;
}

/// The factor, of at most 2, by which the duration can grow while the surrogate stays stable.
double AugmentedLagrangian::stable_growth() {
  if (!task_.minimizes_time()) return 1;
  for (const double factor : {2.0, 1.4, 1.1}) {
    Parametrisation longer = variables_.path(x_);
    longer.duration *= factor;
    if (surrogate_.is_stable(longer)) return factor;
  }
  return 1;
}

void AugmentedLagrangian::regularise(const Parametrisation& path, double allowance) {
  // The whole regulariser is worth this many allowances. So an oscillating path uses up its
  // allowance, and a smooth one, whose regulariser is below 1, hardly changes.
  constexpr double worth = 6;
  // A cost that exceeds the ceiling by one allowance is pushed back this much harder than f pulls.
  constexpr double ceiling_stiffness = 8;
  const double objective = task_.minimizes_time() ? path.duration : evaluate(path).cost;
  const double scale = task_.minimizes_time() ? path.duration : cost_scale_;
  regularisation_ = {worth * allowance / scale / std::max(regulariser(path, task_), 1.0),
                     objective + allowance, allowance, ceiling_stiffness * cost_scale_ / allowance};
  variables_.fix_duration(x_, regularisation_->ceiling);
  restart_from(path);
}

/// The thresholds here are heuristics, which trade outer iterations against the objective's last
/// digits. `ratio` is the distance over the relaxed tolerance, so it is at most 1 when feasible.
void AugmentedLagrangian::solve(double slack) {
  // The objective has converged once it changes by a tenth of `objective_margin`. Four times that
  // will do if the path uses nearly all of the tolerance.
  constexpr double converged_change = 5e-4;
  constexpr double active_ratio = 0.985;
  // A multiplier times its constraint's slack estimates the objective that can still be gained.
  constexpr double negligible_gain = 1e-4;
  // A relaxed problem only prepares the next one, so it gets fewer iterations and may miss by this.
  constexpr double relaxed_ratio = 1.3;
  const bool relaxed = slack > 1;
  const int max_iterations = relaxed ? 6 : 16;

  relaxed_tolerance_ = slack * tolerance_.value_or(1);
  penalty_ = std::max(penalties.min, penalty_ / 4);
  double last_ratio = HUGE_VAL;
  for (int iteration = 1; iteration <= max_iterations; ++iteration) {
    const double last_objective = iteration == 1 ? HUGE_VAL : objective_;
    // Far from the target the distance hardly depends on the duration, which would then collapse.
    const double ratio = iterate(iteration == 1 || last_ratio < 1.1);
    if (!std::isfinite(ratio)) return;  // the surrogate has blown up
    const double change = std::abs(objective_ - last_objective);
    const bool converged = change < converged_change;
    const bool active = ratio > active_ratio && change < 4 * converged_change;
    const bool can_gain = std::ranges::any_of(distances_, [&](const Constraint& distance) {
      return distance.multiplier * (1 - ratio) > negligible_gain;
    });
    if (relaxed ? ratio < relaxed_ratio : ratio <= 1 && ((converged && !can_gain) || active))
      return;
    const bool infeasible = penalty_ == penalties.max && ratio > 0.999 * last_ratio && ratio > 1.01;
    if (infeasible) return;
    // The penalty grows faster while an iteration fails to halve the violation, ln(ratio).
    const bool slow = ratio > 1.05 && ratio > std::sqrt(last_ratio);
    const bool stuck = slow && converged && penalty_ > 10 * penalties.min;
    if (stuck) variables_.lengthen(x_, std::min(1.3, stable_growth()));
    penalty_ = std::min(penalty_ * (slow ? 4 : iteration > 1 ? 2 : 1), penalties.max);
    last_ratio = ratio;
  }
}

double AugmentedLagrangian::iterate(bool may_shorten) {
  time_scale_ = variables_.path(x_).duration;
  surrogate_.choose_step_counts(variables_.path(x_), relaxed_tolerance_);
  minimise(may_shorten);
  std::vector<double> gradient(x_.size());
  lagrangian(x_, gradient);  // brings each constraint's g up to date
  // At the optimum a multiplier is -df/d(ln distance). One far above its usual size has only piled
  // up while the path was infeasible, and would take many iterations to decay.
  const double max_multiplier = task_.minimizes_time() ? 5 : 100;
  for (Constraint& distance : distances_)
    distance.multiplier = std::min(distance.slope(penalty_), max_multiplier);
  for (Constraint& limit : slopes_) limit.multiplier = limit.slope(slope_penalty_share * penalty_);
  if (regularisation_)
    regularisation_->cost.multiplier = regularisation_->cost.slope(regularisation_->penalty);

  const Parametrisation path = variables_.path(x_);
  const Evaluation reached = keep_if_better(path);
  objective_ = task_.minimizes_time() ? std::log(path.duration) : reached.cost / cost_scale_;
  if (!regularisation_) best_reported_ = best_;
  monitor_.after_iteration(best_reported_);
  if (!tolerance_) return 0;
  // Far inside the tolerance the smoothing dominates the distance, and its bias says nothing.
  if (reached.distance > 0.5 * relaxed_tolerance_ && std::isfinite(reached.distance))
    smoothing_bias_ = std::ranges::max(reached.smooth_distances) / reached.distance;
  return reached.distance / relaxed_tolerance_;
}

/// Solves the inner problem, or takes its solution from the record of an interrupted run.
void AugmentedLagrangian::minimise(bool may_shorten) {
  auto& [iterates, hessian, found] = monitor_.record;
  if (replayed_ + x_.size() <= iterates.size()) {
    std::copy_n(iterates.begin() + static_cast<std::ptrdiff_t>(replayed_), x_.size(), x_.begin());
    replayed_ += x_.size();
    return;
  }
  const auto function = [this](std::span<const double> x, std::span<double> gradient) {
    if (monitor_.out_of_time()) throw OutOfTime();
    return lagrangian(x, gradient);
  };
  const std::vector<Range> bounds = variables_.bounds_near(x_, may_shorten, stable_growth());
  hessian = minimise_within(function, x_, bounds, hessian, max_inner_iterations);
  iterates.insert(iterates.end(), x_.begin(), x_.end());
  replayed_ = iterates.size();
}

double AugmentedLagrangian::lagrangian(std::span<const double> x, std::span<double> by_x) {
  const Parametrisation path = variables_.path(x);
  const auto [cost, distance, smooth_distances] = surrogate_.evaluate(path, relaxed_tolerance_);
  const auto finite = [](double number) { return std::abs(number) < blown_up; };
  std::ranges::fill(by_x, 0);
  if (!finite(cost + distance)) return blown_up;
  double value = task_.minimizes_time() ? path.duration / time_scale_ : cost / cost_scale_;
  double by_cost = task_.minimizes_time() ? 0 : 1;
  if (regularisation_ && !task_.minimizes_time()) {
    auto& [weight, ceiling, allowance, penalty, limit] = *regularisation_;
    limit.g = (cost - ceiling + 0.1 * allowance) / cost_scale_;  // tightened, like the others
    value += limit.term(penalty);
    by_cost += limit.slope(penalty);
  }
  std::vector<double> by_distances;
  for (std::size_t check = 0; check < distances_.size(); ++check) {
    distances_[check].g = std::log(smooth_distances[check] /
                                   (distance_margin * smoothing_bias_ * relaxed_tolerance_));
    value += distances_[check].term(penalty_);
    by_distances.push_back(distances_[check].slope(penalty_) / smooth_distances[check]);
  }
  Parametrisation gradient = surrogate_.gradient(by_distances, by_cost / cost_scale_);
  if (task_.minimizes_time()) gradient.duration += 1 / time_scale_;
  value += slope_terms(path, gradient);
  if (regularisation_)
    value += regularisation_->weight * regulariser(path, task_, regularisation_->weight, &gradient);
  variables_.pull_back(gradient, path.duration, by_x);
  if (finite(value) && std::ranges::all_of(by_x, finite)) return value;
  std::ranges::fill(by_x, 0);
  return blown_up;
}

/// Returns the terms of the limits on the slopes, and adds their gradient.
double AugmentedLagrangian::slope_terms(const Parametrisation& path, Parametrisation& gradient) {
  double value = 0;
  auto limit = slopes_.begin();
  for (const Control& control : task_.model().controls) {
    if (!task_.settings.max_slopes[control]) continue;
    const double max_change = *task_.settings.max_slopes[control] * path.time(1);
    for (std::size_t i = 0; i < 2 * path.pieces(); ++i, ++limit) {
      const std::size_t from = i / 2 + i % 2;  // each piece has one limit on rising, one on falling
      const std::size_t to = i / 2 + 1 - i % 2;
      const double ratio = (path.nodes[to][control] - path.nodes[from][control]) / max_change;
      limit->g = ratio - slope_margin;
      value += limit->term(slope_penalty_share * penalty_);
      const double by_ratio = limit->slope(slope_penalty_share * penalty_);
      gradient.nodes[to][control] += by_ratio / max_change;
      gradient.nodes[from][control] -= by_ratio / max_change;
      gradient.duration -= by_ratio * ratio / path.duration;
    }
  }
  return value;
}

Evaluation AugmentedLagrangian::keep_if_better(const Parametrisation& found) {
  const Parametrisation path = admissible(found, task_);
  Evaluation reached = evaluate(path);
  Candidate candidate{path, task_.minimizes_time() ? path.duration : reached.cost,
                      reached.distance};
  if (!std::isfinite(candidate.objective + candidate.distance)) return reached;
  if (regularisation_) {
    const bool allowed = task_.minimizes_time() || reached.cost <= regularisation_->ceiling;
    candidate.objective = allowed ? regulariser(path, task_) : HUGE_VAL;
  }
  if (is_better(candidate, best_, tolerance_)) best_ = candidate;
  return reached;
}

}  // namespace tumble
