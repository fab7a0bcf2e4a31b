// A course as the ensemble meets it: behind the lag, and in short steps of constant controls. A
// time grid is itself a protocol that could be run, so no search can gain from its errors by much.
#pragma once

#include <span>
#include <vector>

#include "design/optimal/parametrisation.hpp"
#include "design/optimal/task.hpp"

namespace tumble {

/// The same type holds a gradient with respect to these numbers.
struct TimeStep {
  double length = 0;
  Controls controls;
};

/// How many steps there are.
struct StepCounts {
  std::size_t per_piece = 1;
  std::vector<std::size_t> between_checks;  ///< up to each of the task's checks after the first

  [[nodiscard]] StepCounts doubled() const;
};

/// Each step has the mean of the lagging controls over its time.
class TimeGrid {
 public:
  /// The task must outlive it.
  explicit TimeGrid(const ControlTask& task) : task_(&task), checks_(task.check_times(1)) {}

  void build(const Parametrisation& path, const StepCounts& counts);

  [[nodiscard]] std::span<const TimeStep> steps() const { return steps_; }

  /// The number of steps before each check. The first is at the course's end.
  [[nodiscard]] std::span<const std::size_t> check_steps() const { return check_steps_; }

  /// The heat is that up to the course's end. The work goes on for as long as the trap lags.
  [[nodiscard]] std::span<const TimeStep> costed_steps() const {
    return task_->settings.minimize == Objective::heat ? steps().first(check_steps_[0]) : steps();
  }

  /// Adds a gradient with respect to the steps to that with respect to the course.
  void pull_back(std::span<const TimeStep> by_steps, Parametrisation& gradient) const;

 private:
  struct Command {
    Controls change;  ///< over the step
    Controls behind;  ///< the lagging controls less the commanded ones, at its start
  };

  void add_step(double length, const Controls& first, const Controls& last);

  const ControlTask* task_;
  std::vector<double> checks_;
  std::size_t per_piece_ = 1;
  Controls lagging_;
  std::vector<TimeStep> steps_;
  std::vector<Command> commands_;
  std::vector<std::size_t> check_steps_;
};

}  // namespace tumble
