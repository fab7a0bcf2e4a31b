// A search on the surrogate, in rounds of an augmented Lagrangian.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "design/optimal/minimiser.hpp"
#include "design/optimal/surrogate.hpp"
#include "design/optimal/variables.hpp"

namespace tumble {

/// Both figures are infinite for a course that could not be evaluated.
struct Candidate {
  Parametrisation path;
  double objective = 0;  ///< the duration, the mean work or the mean heat
  double distance = 0;
};

/// Whom a search answers to. All must outlive it.
struct SearchMonitor {
  /// Rounds that are in them are not run again, but their ends are taken from them.
  StartNotes& notes;
  std::function<void(const Candidate& best)> after_round;
  std::function<bool()> out_of_time;
};

/// It ends a round, and leaves the search fit only to tell its best.
struct OutOfTime {};

class AugmentedLagrangian {
 public:
  /// The task must outlive it. A free duration stays short enough for the model to be stable.
  AugmentedLagrangian(const ControlTask& task, const DynamicsFactory& dynamics,
                      const Parametrisation& guess, SearchMonitor monitor);

  /// Rounds that aim `slack` times as far from the target as in the end, until they have reached
  /// that aim. With no slack they also settle on it.
  void pursue(double slack);

  /// Goes on from the best course, but with another aim.
  void aim_at(double aim);

  /// Goes on from the best course on a finer model, unless that would be unstable. Says which.
  bool refine(const DynamicsFactory& dynamics);

  /// From now on the best course is the smoothest whose objective is within so much of this one's.
  void smooth(const Parametrisation& path, double allowance);

  /// Of the admissible courses seen since the last of those three.
  [[nodiscard]] const Candidate& best() const { return best_; }
  Evaluation prediction(const Parametrisation& path);
  [[nodiscard]] std::optional<double> aim() const { return aim_; }
  [[nodiscard]] double cost_scale() const { return cost_scale_; }

 private:
  /// An inequality `excess <= 0` as a term of the augmented Lagrangian.
  struct Constraint {
    double multiplier = 0;
    double excess = 0;

    [[nodiscard]] double force(double penalty) const {
      return std::max(0.0, multiplier + penalty * excess);
    }
    [[nodiscard]] double energy(double penalty) const {
      return square(force(penalty)) / (2 * penalty);
    }
  };

  struct Smoothing {
    double weight;   ///< of the roughness
    double ceiling;  ///< of the objective
    double allowance;
    Constraint cost = {};
  };

  /// Returns the distance reached over the aim.
  double round(bool may_shorten);
  void minimise(bool may_shorten);
  double lagrangian(std::span<const double> x, std::span<double> by_x);
  double slope_terms(const Parametrisation& path, Parametrisation& gradient);
  [[nodiscard]] double slope_penalty() const { return penalty_ / 4; }
  [[nodiscard]] double ceiling_penalty() const {
    return 8 * cost_scale_ / smoothing_.value().allowance;
  }
  double stable_growth();
  void restart_from(const Parametrisation& path);
  Evaluation keep_if_better(const Parametrisation& found);

  const ControlTask& task_;
  SearchMonitor monitor_;
  std::size_t notes_read_ = 0;
  Variables variables_;
  Surrogate surrogate_;
  Minimiser minimiser_;
  std::vector<double> x_;
  std::optional<double> aim_;

  double stage_aim_ = 1;
  double penalty_;
  double rounding_ = 1.05;  ///< the smooth distance over the true one, as last seen
  double cost_scale_;
  double time_scale_ = 1;
  double objective_ = HUGE_VAL;       ///< after the last round, in its own scale
  std::vector<Constraint> arrivals_;  ///< at each check
  std::vector<Constraint> slopes_;
  std::optional<Smoothing> smoothing_;
  Candidate best_;
  Candidate best_told_;  ///< the last whose objective is no roughness
};

}  // namespace tumble
