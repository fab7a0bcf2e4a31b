#include "design/optimal/local_search.hpp"

#include <algorithm>
#include <cmath>

#include "design/optimal/high_fidelity.hpp"
#include "design/optimal/quench_baseline.hpp"
#include "pde/stepper.hpp"

namespace tumble {
namespace {

/// Each refinement makes the surrogate slower, and each check costs a full solution.
constexpr int max_refinements = 3;
constexpr int max_checks = 6;

/// A path whose regulariser is below this has no oscillation that a plot would show.
constexpr double already_smooth = 0.02;

class LocalSearch {
 public:
  LocalSearch(const ControlTask& task, const DynamicsFactory& dynamics,
              const Parametrisation& guess, const SearchMonitor& monitor)
      : task_(task), search_(task, dynamics, guess, monitor) {}

  std::vector<Candidate> run(bool exploratory) {
    // The feasible set narrows with the tolerance, so the continuation enters it while it is wide.
    const double first_tolerance = exploratory ? 0.05 : 5 * task_.settings.tolerance.value_or(0);
    const double slack = first_tolerance / search_.tolerance().value_or(HUGE_VAL);
    for (int halvings = static_cast<int>(std::log2(std::max(1.0, slack))); halvings > 0; --halvings)
      solve(std::ldexp(1, halvings));
    const Candidate best = solve_and_check();
    if (timed_out_ || !is_feasible(best, task_) || best.objective == 0 ||
        regulariser(best.path, task_) < already_smooth)
      return {best};
    // A tenth of the margin is left for the surrogate's error.
    search_.regularise(best.path, 0.9 * objective_margin * std::abs(best.objective));
    return {best, solve_and_check()};
  }

 private:
  void solve(double slack) {
    try {
      if (!timed_out_) search_.solve(slack);
    } catch (const OutOfTime&) {
      timed_out_ = true;
    }
  }

  /// A path that no solver can follow, as when it lets the particles escape, gets infinite figures.
  Candidate checked(const Parametrisation& path) {
    std::optional<HighFidelityResult> result;
    try {
      result = try_high_fidelity_check(path.protocol(task_.transition), task_);
    } catch (const StepFailure&) {
      // The path is to blame only if the same solver can follow a quench that is as long.
      if (!try_high_fidelity_check(held_until(fastest_quench(task_), path.duration), task_)) throw;
      return {path, HUGE_VAL, after_step_failure};
    }
    if (!result) return {path, HUGE_VAL, HUGE_VAL};
    fidelity_.support = result->support;
    return {path, task_.minimizes_time() ? path.duration : result->cost,
            result->distance.value_or(0)};
  }

  /// The surrogate's error on a checked candidate. Above 1, a finer surrogate is worth its cost.
  [[nodiscard]] double surrogate_error(const Candidate& actual) {
    // The relative errors that are accepted. That of the cost is well inside `objective_margin`.
    const double distance_error = is_feasible(actual, task_) ? 0.1 : 0.06;
    constexpr double cost_error = 1e-3;
    if (!std::isfinite(actual.objective)) return 0;  // there is nothing to compare with
    const Evaluation predicted = search_.evaluate(actual.path);
    double error = 0;
    if (const std::optional<double>& tolerance = task_.settings.tolerance)
      error = std::abs(actual.distance - predicted.distance) /
              (distance_error * std::max(*tolerance, actual.distance));
    if (task_.minimizes_time()) return error;
    const double scale = std::max(std::abs(predicted.cost), search_.cost_scale());
    return std::max(error, std::abs(actual.objective - predicted.cost) / (cost_error * scale));
  }

  /// Moves to a finer surrogate if its error calls for one, and says whether it did.
  bool refine(double error) {
    // If the last refinement left more of the error than this, resolution is not its cause. The
    // distance may peak between the check times, for example.
    constexpr double useful_reduction = 0.7;
    if (error <= 1 || error > useful_reduction * last_error_ || fidelity_.level == max_refinements)
      return false;
    last_error_ = error;
    ++fidelity_.level;
    try {
      return search_.refine(dynamics_for(task_, fidelity_));
    } catch (const ProtocolError&) {
      return false;  // it would be too costly
    }
  }

  /// Solves at the full tolerance until the high-fidelity check agrees. A large disagreement
  /// refines the surrogate, and a small one tightens its tolerance in proportion.
  Candidate solve_and_check() {
    // The correction aims this far inside the tolerance, so that one more solve is usually enough.
    constexpr double margin = 0.992;
    const std::optional<double>& tolerance = task_.settings.tolerance;
    std::optional<Candidate> kept;
    for (int attempt = 0; attempt < max_checks; ++attempt) {
      solve(1);
      const Candidate predicted = search_.best();
      if (!std::isfinite(predicted.distance)) return kept.value_or(predicted);  // it blew up
      const Candidate actual = checked(predicted.path);
      if (!kept || is_preferred(actual, *kept, task_)) kept = actual;
      if (timed_out_) break;
      if (refine(surrogate_error(actual))) continue;
      if (is_feasible(actual, task_) || !tolerance || predicted.distance > search_.tolerance())
        break;
      search_.set_tolerance(predicted.distance *
                            std::max(0.1, margin * *tolerance / actual.distance));
    }
    return *kept;
  }

  const ControlTask& task_;
  AugmentedLagrangian search_;
  Fidelity fidelity_;
  double last_error_ = HUGE_VAL;
  bool timed_out_ = false;
};

}  // namespace

bool is_feasible(const Candidate& candidate, const ControlTask& task) {
  return std::isfinite(candidate.objective) && candidate.distance <= task.accepted_distance();
}

bool is_preferred(const Candidate& a, const Candidate& b, const ControlTask& task) {
  if (is_feasible(a, task) != is_feasible(b, task)) return is_feasible(a, task);
  return is_feasible(a, task) ? a.objective < b.objective : a.distance < b.distance;
}

std::vector<Candidate> local_search(const ControlTask& task, const DynamicsFactory& dynamics,
                                    const Guess& guess, const SearchMonitor& monitor) {
  return LocalSearch(task, dynamics, guess.path, monitor).run(guess.exploratory);
}

}  // namespace tumble
