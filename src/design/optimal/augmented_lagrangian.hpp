// The constrained minimisation on the surrogate, by the augmented Lagrangian method (Nocedal and
// Wright, Numerical Optimization, chapter 17). An outer iteration minimises
//
//   L(x) = f(x) + sum_i max(0, lambda_i + rho g_i(x))^2 / (2 rho)
//
// within the bounds on x, and then sets each multiplier lambda_i to max(0, lambda_i + rho g_i).
// f is the scaled duration, work or heat, and rho is the penalty parameter. The constraints g <= 0
// are ln(distance / tolerance) at each check time, and the limits on the controls' slopes.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

#include "design/optimal/surrogate.hpp"

namespace tumble {

/// The objective and the distance are infinite for a path that could not be evaluated.
struct Candidate {
  Parametrisation path;
  double objective = 0;  ///< the duration, the mean work or the mean heat
  double distance = 0;
};

/// The caller's side of a search. All that it refers to must outlive the search.
struct SearchMonitor {
  /// Outer iterations that are recorded here are replayed, and new ones are added.
  SearchRecord& record;
  std::function<void(const Candidate& best)> after_iteration;
  std::function<bool()> out_of_time;
};

/// Thrown from within an iteration. After it, only the search's `best` may be used.
struct OutOfTime {};

class AugmentedLagrangian {
 public:
  /// The task must outlive it. A free duration stays short enough for the surrogate to be stable.
  AugmentedLagrangian(const ControlTask& task, const DynamicsFactory& dynamics,
                      const Parametrisation& guess, SearchMonitor monitor);

  /// Iterates with the tolerance relaxed by the factor `slack`, until that is about met. With a
  /// slack of 1 it goes on until the objective has converged too.
  void solve(double slack);

  /// Restarts from the best path, with another tolerance on the surrogate's distance.
  void set_tolerance(double tolerance);

  /// Restarts from the best path on a finer surrogate. Returns false if that would be unstable.
  bool refine(const DynamicsFactory& dynamics);

  /// Restarts from `path`, to find the smoothest one whose objective is worse by at most
  /// `allowance`.
  void regularise(const Parametrisation& path, double allowance);

  /// The best admissible path since the last restart.
  [[nodiscard]] const Candidate& best() const { return best_; }

  /// Evaluates a path on the surrogate, with step counts that suit it.
  Evaluation evaluate(const Parametrisation& path);
  [[nodiscard]] std::optional<double> tolerance() const { return tolerance_; }
  [[nodiscard]] double cost_scale() const { return cost_scale_; }

 private:
  /// The inequality g <= 0, with its term in the augmented Lagrangian and that term's slope in g.
  struct Constraint {
    double multiplier = 0;
    double g = 0;

    [[nodiscard]] double slope(double penalty) const {
      return std::max(0.0, multiplier + penalty * g);
    }
    [[nodiscard]] double term(double penalty) const {
      return square(slope(penalty)) / (2 * penalty);
    }
  };

  struct Regularisation {
    double weight;   ///< of the regulariser in the Lagrangian
    double ceiling;  ///< the largest objective that is accepted
    double allowance;
    double penalty;  ///< of the constraint on the cost
    Constraint cost = {};
  };

  /// One outer iteration. Returns the distance reached, in units of the relaxed tolerance.
  double iterate(bool may_shorten);
  void minimise(bool may_shorten);
  double lagrangian(std::span<const double> x, std::span<double> by_x);
  double slope_terms(const Parametrisation& path, Parametrisation& gradient);
  double stable_growth();
  void restart_from(const Parametrisation& path);
  Evaluation keep_if_better(const Parametrisation& found);

  const ControlTask& task_;
  SearchMonitor monitor_;
  std::size_t replayed_ = 0;  ///< how many numbers of the recorded iterates have been used
  Variables variables_;
  Surrogate surrogate_;
  std::vector<double> x_;
  std::optional<double> tolerance_;

  double relaxed_tolerance_ = 1;
  double penalty_;
  double smoothing_bias_ = 1.05;  ///< the smoothed distance over the true one, as last measured
  double cost_scale_;
  double time_scale_ = 1;
  double objective_ = HUGE_VAL;  ///< after the last iteration: ln(duration), or the scaled cost
  std::vector<Constraint> distances_;  ///< one for each check time
  std::vector<Constraint> slopes_;
  std::optional<Regularisation> regularisation_;
  Candidate best_;           ///< under regularisation, its objective is the regulariser
  Candidate best_reported_;  ///< the best before regularisation began
};

}  // namespace tumble
