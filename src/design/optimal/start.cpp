#include "design/optimal/start.hpp"

#include <algorithm>
#include <cmath>

#include "design/optimal/holding.hpp"
#include "design/optimal/roughness.hpp"
#include "design/optimal/verdict.hpp"
#include "pde/stepper.hpp"

namespace tumble {
namespace {

constexpr int most_refinements = 3;

class LocalSearch {
 public:
  LocalSearch(const ControlTask& task, const DynamicsFactory& dynamics,
              const Parametrisation& guess, const Watch& watch)
      : task_(task), search_(task, dynamics, guess, watch) {}

  std::vector<Candidate> run(double first_aim) {
    // The valley narrows with the tolerance, so it is entered where it is wide.
    const double widening = first_aim / search_.aim().value_or(HUGE_VAL);
    for (int halvings = static_cast<int>(std::log2(std::max(1.0, widening))); halvings > 0;
         --halvings)
      pursue(std::ldexp(1, halvings));
    std::vector found{confirmed()};
    const Candidate best = found[0];
    if (late_ || !arrives(best, task_) || best.objective == 0 ||
        roughness(best.course, task_) < 0.02)
      return found;
    search_.smooth(best.course, 0.9 * alike * std::abs(best.objective));
    found.push_back(confirmed());
    return found;
  }

 private:
  void pursue(double slack) {
    try {
      if (!late_) search_.pursue(slack);
    } catch (const OutOfTime&) {
      late_ = true;
    }
  }

  /// A course that no solver can follow, as when it lets the particles escape, is as bad as any.
  Candidate judged(const Parametrisation& course) {
    std::optional<Verdict> verdict;
    try {
      verdict = judge_if_solvable(course.protocol(task_.transition), task_);
    } catch (const StepFailure&) {
      // The course is to blame only if the same solver can follow a quench that is as long.
      if (!judge_if_solvable(held_until(quickest_change(task_), course.duration), task_)) throw;
      return {course, HUGE_VAL, after_step_failure};
    }
    if (!verdict) return {course, HUGE_VAL, HUGE_VAL};
    fidelity_.support = verdict->reach;
    return {course,
            task_.minimizes_time() ? course.duration : verdict->cost(task_.settings.minimize),
            verdict->distance.value_or(0)};
  }

  /// How far the surrogate is off, in units of what is not worth a better one.
  [[nodiscard]] double misjudgement(const Candidate& real) {
    if (!std::isfinite(real.objective)) return 0;  // there is nothing to compare with
    const Outcome outcome = search_.prediction(real.course);
    double worst = 0;
    if (const std::optional<double>& tolerance = task_.settings.tolerance)
      worst = std::abs(real.distance - outcome.distance) /
              ((arrives(real, task_) ? 0.1 : 0.06) * std::max(*tolerance, real.distance));
    if (!task_.minimizes_time())
      worst = std::max(worst, std::abs(real.objective - outcome.cost) /
                                  (1e-3 * std::max(std::abs(outcome.cost), search_.cost_scale())));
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
      const Candidate real = judged(hoped.course);
      if (!kept || is_preferred(real, *kept, task_)) kept = real;
      if (late_) break;
      if (refined(misjudgement(real))) continue;
      if (arrives(real, task_) || !tolerance || hoped.distance > search_.aim()) break;
      search_.aim_at(hoped.distance * std::max(0.1, 0.992 * *tolerance / real.distance));
    }
    return *kept;
  }

  const ControlTask& task_;
  Search search_;
  Fidelity fidelity_;
  double last_fault_ = HUGE_VAL;
  bool late_ = false;
};

}  // namespace

bool arrives(const Candidate& candidate, const ControlTask& task) {
  return std::isfinite(candidate.objective) && candidate.distance <= task.accepted_distance();
}

bool is_preferred(const Candidate& a, const Candidate& b, const ControlTask& task) {
  if (arrives(a, task) != arrives(b, task)) return arrives(a, task);
  return arrives(a, task) ? a.objective < b.objective : a.distance < b.distance;
}

std::vector<Candidate> run_start(const ControlTask& task, const DynamicsFactory& dynamics,
                                 const Guess& guess, const Watch& watch) {
  return LocalSearch(task, dynamics, guess.course, watch)
      .run(guess.bold ? 0.05 : 5 * task.settings.tolerance.value_or(0));
}

}  // namespace tumble
