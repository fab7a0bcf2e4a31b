#include "design/optimal/best_protocol.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>

#include "design/optimal/high_fidelity.hpp"
#include "design/optimal/initial_guesses.hpp"
#include "design/optimal/multistart.hpp"
#include "design/optimal/quench_baseline.hpp"
#include "numerics/interruption.hpp"

namespace tumble {
namespace {

bool met_step_failure(const Candidate& found) { return found.distance == after_step_failure; }
bool was_checked(const Candidate& found) { return std::isfinite(found.objective); }

/// Keeps the best of the protocols that have passed the high-fidelity check.
class Selection {
 public:
  Selection(const ControlTask& task, const DesignContext& context)
      : task_(task), context_(context) {}

  Protocol run() {
    context_.ranks.together([&] {
      try_exact_shortcut();
      prepare_surrogate();
    });
    if (!obstacle_) search_from_initial_guesses();
    if (may_hold_target(task_))
      task_.minimizes_time() ? try_quench_for_time() : try_quench_for_cost();
    if (!obstacle_) escape_saddle_point();
    context_.ranks.together([&] { require_a_working_stepper(); });
    if (searches_.cut_short && !best_) throw Interrupted();
    if (!best_) context_.ranks.together([&] { refuse(); });
    warn_of_limits();
    return best_.value();
  }

 private:
  void offer(const Protocol& command, double objective) {
    if (!(objective < objective_)) return;
    best_ = command;
    objective_ = objective;
    only_quench_ = false;
  }

  void offer_quench(const Protocol& quench, double objective) {
    const bool much_better =
        !best_ || objective < objective_ - objective_margin * std::abs(objective_);
    offer(quench, objective);
    only_quench_ = much_better;
  }

  /// If the PDE's time stepper fails on most candidates, the fault is its own. Checking one of them
  /// again then throws its error.
  void require_a_working_stepper() const {
    std::vector<Candidate> failed = searches_.candidates;
    std::erase_if(failed, std::not_fn(met_step_failure));
    if (2 * failed.size() > searches_.candidates.size())
      high_fidelity_check(failed[0].path.protocol(task_.transition), task_);
  }

  void warn_of_limits() const {
    const auto& warn = context_.hooks.warn;
    if (searches_.cut_short)
      warn("the search was cut short by --walltime. With more time it may find a better protocol.");
    const std::string fault = fault_of_search();
    if (only_quench_) {
      warn("the result is a quench, as " +
           (fault.empty() ? "the search found nothing better." : fault));
    } else if (!fault.empty()) {
      warn("the search is incomplete, as " + fault);
    }
  }

  /// Why the search is incomplete. Empty if it finished, and one of its results could be checked.
  [[nodiscard]] std::string fault_of_search() const {
    if (obstacle_) return obstacle_->what();
    if (std::ranges::any_of(searches_.candidates, met_step_failure)) {
      return "the PDE's time stepper failed on a protocol that the search found. Narrow the "
             "ranges, or try other PETSc options.";
    }
    if (searches_.cut_short || std::ranges::any_of(searches_.candidates, was_checked)) return {};
    return "no solver can follow any protocol that the search found. Narrow the "
           "ranges, or limit the slopes.";
  }

  void try_exact_shortcut() {
    exact_ = best_exact_shortcut(task_);
    if (!exact_ || !task_.ideal()) return;
    offer(*exact_,
          task_.minimizes_time() ? exact_->duration() : high_fidelity_check(*exact_, task_).cost);
  }

  void prepare_surrogate() {
    try {
      dynamics_ = dynamics_for(task_);
    } catch (const ProtocolError& error) {
      obstacle_ = error;
      return;
    }
    Parametrisation shortest = initial_guess(quench_guess, task_, exact_);
    // If the surrogate is unstable even over a negligible duration, no search can be made.
    if (task_.minimizes_time())
      shortest.duration = task_.least_duration() + 1e-3 * task_.relaxation_time;
    require_stable(shortest);
  }

  void require_stable(const Parametrisation& path) {
    if (Surrogate(task_, dynamics_).is_stable(path)) return;
    obstacle_ = ProtocolError(
        "type",
        fmt::format(
            "the search's fast model is unstable over a time as long as {:.3g}{}. For so slow a "
            "change, use formula or table.",
            path.duration + task_.check_times().back(),
            task_.response_time > 0 ? ", which includes the lag's tail" : ""));
  }

  void search(std::size_t count, const std::function<Guess(std::size_t)>& guess) {
    run_searches(task_, context_, dynamics_, count, guess, searches_);
    const Candidate& found = choose(searches_.candidates, task_);
    if (is_feasible(found, task_)) offer(found.path.protocol(task_.transition), found.objective);
  }

  void search_from_initial_guesses() {
    // With no exact shortcut to start from, the quench is the best guess for a lone start. Every
    // second search is exploratory.
    const std::size_t first = task_.settings.starts == 1 && !exact_ ? quench_guess : 0;
    search(task_.settings.starts, [&](std::size_t i) {
      return Guess{initial_guess(first + i, task_, exact_), (first + i) % 2 == 1};
    });
  }

  /// Perturbs the controls that the best search left as they were guessed. It tries both signs,
  /// since a bound may block one of them.
  void escape_saddle_point() {
    const Parametrisation found = choose(searches_.candidates, task_).path;
    const std::vector<Control> unmoved = unmoved_controls(found, task_, exact_);
    if (unmoved.empty()) return;
    const std::uint64_t seed = std::max<std::uint64_t>(task_.settings.starts, 2);  // not yet used
    search(2, [&](std::size_t i) {
      return Guess{perturbed(found, unmoved, task_, seed, i == 0 ? 1 : -1), i == 1};
    });
  }

  void try_quench_for_cost() {
    const Protocol quench = held_until(fastest_quench(task_), task_.settings.duration.value());
    context_.ranks.together([&] {
      const std::optional<HighFidelityResult> checked = try_high_fidelity_check(quench, task_);
      if (checked && checked->distance <= task_.settings.tolerance.value_or(HUGE_VAL))
        offer_quench(quench, checked->cost);
    });
  }

  /// If the quench beats the searches, they have looked at the wrong durations, as when a barrier
  /// is crossed slowly. So one more begins at the quench's own.
  void try_quench_for_time() {
    std::optional<Protocol> quench;
    Parametrisation guess = initial_guess(quench_guess, task_, exact_);
    context_.ranks.together([&] {
      quench = held_until_arrival(fastest_quench(task_), task_, objective_);
      if (!quench) return;
      guess.duration = quench->duration();
      offer_quench(*quench, guess.duration);
      if (only_quench_ && !obstacle_) require_stable(guess);
    });
    if (only_quench_ && !obstacle_)
      search(1, [&](std::size_t) { return Guess{admissible(guess, task_), true}; });
  }

  [[noreturn]] void refuse() const {
    if (obstacle_) throw ProtocolError(*obstacle_);
    const Parametrisation& nearest = choose(searches_.candidates, task_).path;
    // If no solver can follow it, this throws the reason.
    const HighFidelityResult checked =
        high_fidelity_check(nearest.protocol(task_.transition), task_);
    throw ProtocolError(
        "tolerance",
        fmt::format(
            "{:.3g} cannot be met; the best protocol found ends {:.3g} (L1) from the target, "
            "in the time {:.6g}. Loosen it, widen the ranges, or {}.",
            task_.settings.tolerance.value_or(0), checked.distance.value_or(0), nearest.duration,
            task_.minimizes_time() ? "add pieces or starts" : "lengthen the duration"));
  }

  const ControlTask& task_;
  const DesignContext& context_;
  std::optional<Protocol> exact_;
  DynamicsFactory dynamics_;
  std::optional<ProtocolError> obstacle_;  ///< why no search, or no further one, can be made
  Searches searches_;

  std::optional<Protocol> best_;
  double objective_ = HUGE_VAL;
  bool only_quench_ = false;  ///< whether the quench is best, by more than `objective_margin`
};

}  // namespace

Protocol best_protocol(const ControlTask& task, const DesignContext& context) {
  const double least = task.least_duration();
  if (task.settings.duration.value_or(least) < least) {
    throw ProtocolError("duration", fmt::format("the limits on the slopes need at least {:.6g} to "
                                                "reach the target's controls. Lengthen it.",
                                                least));
  }
  Protocol jump(task.transition);
  bool needs_no_time = false;
  context.ranks.together([&] {
    // This also shows at once if no solver could confirm a design.
    needs_no_time = high_fidelity_check(jump, task).distance <= task.settings.tolerance &&
                    task.minimizes_time() && least == 0;
  });
  return needs_no_time ? jump : Selection(task, context).run();
}

}  // namespace tumble
