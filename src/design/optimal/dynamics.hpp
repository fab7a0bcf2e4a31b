// A fast model of the ensemble on a time grid, with the adjoint of its discretised equations.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "design/optimal/time_grid.hpp"

namespace tumble {

/// The same type holds a weight for each of these numbers.
struct Prediction {
  /// At each check, the probabilities at some points less the target's. Their magnitudes add up to
  /// the L1 distance. There are none without a tolerance.
  std::vector<std::vector<double>> errors;
  /// The work or the heat, if that is the objective. NaN if the time steps were unstable.
  double cost = 0;
};

/// Its error is of order two or more in the steps' length.
class Dynamics {
 public:
  Dynamics() = default;
  virtual ~Dynamics() = default;
  Dynamics(const Dynamics&) = delete;
  Dynamics& operator=(const Dynamics&) = delete;

  virtual Prediction forward(const TimeGrid& time_grid) = 0;

  /// Adds the gradient of the weighted sum of the last prediction. A check's weights may be empty.
  virtual void backward(const TimeGrid& time_grid, const Prediction& weights,
                        std::span<TimeStep> gradient) = 0;
};

/// How much more a model must resolve than the initial and the target state suggest.
struct Fidelity {
  int level = 0;
  Range support = empty_range;  ///< along x
};

/// All that a task's dynamics have in common. The task must outlive it.
struct DynamicsFactory {
  std::function<std::unique_ptr<Dynamics>()> make;
  double rate = 0;  ///< no step may be longer than its inverse, however accurate it seems
  double max_steps = HUGE_VAL;  ///< overrides the rate, at the risk of instability
};

}  // namespace tumble
