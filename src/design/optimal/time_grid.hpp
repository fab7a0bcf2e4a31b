// The surrogate's time grid. The actual controls a follow the commanded ones u with a first-order
// lag, response_time da/dt = u - a, which is integrated exactly. Each time step holds the mean of a
// over its length. Such piecewise constant controls are themselves a protocol that could be run, so
// the optimiser can gain little by exploiting the discretisation.
#pragma once

#include <span>
#include <vector>

#include "design/optimal/parametrisation.hpp"

namespace tumble {

/// The same type holds a gradient with respect to these numbers.
struct TimeStep {
  double length = 0;
  Controls controls;
};

struct StepCounts {
  std::size_t per_piece = 1;
  std::vector<std::size_t> between_checks;  ///< from each check time to the next
};

class TimeGrid {
 public:
  /// The task must outlive it.
  explicit TimeGrid(const ControlTask& task) : task_(&task), checks_(task.check_times()) {}

  void build(const Parametrisation& path, const StepCounts& counts);

  [[nodiscard]] std::span<const TimeStep> steps() const { return steps_; }

  /// The number of steps before each check time. The first check time is the path's end.
  [[nodiscard]] std::span<const std::size_t> check_steps() const { return check_steps_; }

  /// The steps that add to the cost. Heat counts up to the path's end, and work for as long as the
  /// trap lags.
  [[nodiscard]] std::span<const TimeStep> costed_steps() const {
    return task_->settings.minimize == Objective::heat ? steps().first(check_steps_[0]) : steps();
  }

  /// Adds a gradient with respect to the steps to that with respect to the path.
  void pull_back(std::span<const TimeStep> by_steps, Parametrisation& gradient) const;

 private:
  struct Command {
    Controls change;  ///< over the step
    Controls behind;  ///< a - u at the step's start
  };

  void add_step(double length, const Controls& first, const Controls& last);

  const ControlTask* task_;
  std::vector<double> checks_;
  std::size_t per_piece_ = 1;
  Controls lagging_;  ///< a, after the last step that was added
  std::vector<TimeStep> steps_;
  std::vector<Command> commands_;
  std::vector<std::size_t> check_steps_;
};

}  // namespace tumble
