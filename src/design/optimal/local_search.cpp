#include "design/optimal/local_search.hpp"

#include <algorithm>
#include <cmath>

#include "design/optimal/high_fidelity.hpp"
#include "design/optimal/quench_baseline.hpp"
#include "design/optimal/regularisation.hpp"
#include "pde/stepper.hpp"

namespace tumble {
namespace {

constexpr int most_refinements = 3;

class LocalSearch {
 public:
  LocalSearch(const ControlTask& task, const DynamicsFactory& dynamics,
              const Parametrisation& guess, const SearchMonitor& monitor)
      : task_(task), search_(task, dynamics, guess, monitor) {}

  std::vector<Candidate> run(double first_aim) {
    // The valley narrows with the tolerance, so it is entered where it is wide.
    const double widening = first_aim / search_.aim().value_or(HUGE_VAL);
    for (int halvings = static_cast<int>(std::log2(std::max(1.0, widening))); halvings > 0;
         --halvings)
      pursue(std::ldexp(1, halvings));
    std::vector found{confirmed()};
    const Candidate best = found[0];
    if (timed_out_ || !is_feasible(best, task_) || best.objective == 0 ||
        regulariser(best.path, task_) < 0.02)
      return found;
    search_.smooth(best.path, 0.9 * objective_margin * std::abs(best.objective));
    found.push_back(confirmed());
    return found;
  }

 private:
  void pursue(double slack) {
    try {
      if (!timed_out_) search_.pursue(slack);
    } catch (const OutOfTime&) {
      timed_out_ = true;
    }
  }

  /// A course that no solver can follow, as when it lets the particles escape, is as bad as any.
  Candidate judged(const Parametrisation& path) {
    std::optional<HighFidelityResult> checked;
    try {
      checked = try_high_fidelity_check(path.protocol(task_.transition), task_);
    } catch (const StepFailure&) {
      // The course is to blame only if the same solver can follow a quench that is as long.
      if (!try_high_fidelity_check(held_until(fastest_quench(task_), path.duration), task_)) throw;
      return {path, HUGE_VAL, after_step_failure};
    }
    if (!checked) return {path, HUGE_VAL, HUGE_VAL};
    fidelity_.support = checked->support;
    return {path, task_.minimizes_time() ? path.duration : checked->cost(task_.settings.minimize),
            checked->distance.value_or(0)};
  }

  /// How far the surrogate is off, in units of what is not worth a better one.
  [[nodiscard]] double misjudgement(const Candidate& real) {
    if (!std::isfinite(real.objective)) return 0;  // there is nothing to compare with
    const Evaluation evaluation = search_.prediction(real.path);
    double worst = 0;
    if (const std::optional<double>& tolerance = task_.settings.tolerance)
      worst = std::abs(real.distance - evaluation.distance) /
              ((is_feasible(real, task_) ? 0.1 : 0.06) * std::max(*tolerance, real.distance));
    if (!task_.minimizes_time())
      worst =
          std::max(worst, std::abs(real.objective - evaluation.cost) /
                              (1e-3 * std::max(std::abs(evaluation.cost), search_.cost_scale())));
    return worst;
  }

  /// Unless the last refinement was of little use, as when the fault lies between the checks.
  bool refined(double fault) {
    if (fault <= 1 || fault > 0.7 * last_fault_ || fidelity_.level == most_refinements)
      return false;
    last_fault_ = fault;
    ++fidelity_.level;
    try {
      return search_.refine(dynamics_for(task_, fidelity_));
    } catch (const ProtocolError&) {
      return false;  // it would be too costly
    }
  }

  /// The search's best as the full solver finds it. Where the two differ by much, the search goes
  /// on with a better surrogate; where by little, with a nearer aim.
  Candidate confirmed() {
    const std::optional<double>& tolerance = task_.settings.tolerance;
    std::optional<Candidate> kept;
    for (int attempt = 0; attempt < 6; ++attempt) {
      pursue(1);
      const Candidate hoped = search_.best();
      if (!std::isfinite(hoped.distance)) return kept.value_or(hoped);  // the model blew up
      const Candidate real = judged(hoped.path);
      if (!kept || is_preferred(real, *kept, task_)) kept = real;
      if (timed_out_) break;
      if (refined(misjudgement(real))) continue;
      if (is_feasible(real, task_) || !tolerance || hoped.distance > search_.aim()) break;
      search_.aim_at(hoped.distance * std::max(0.1, 0.992 * *tolerance / real.distance));
    }
    return *kept;
  }

  const ControlTask& task_;
  AugmentedLagrangian search_;
  Fidelity fidelity_;
  double last_fault_ = HUGE_VAL;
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
  return LocalSearch(task, dynamics, guess.path, monitor)
      .run(guess.bold ? 0.05 : 5 * task.settings.tolerance.value_or(0));
}

}  // namespace tumble
