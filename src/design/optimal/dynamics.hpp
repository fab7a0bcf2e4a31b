// The interface of the surrogate's dynamics: a cheap discretisation of the ensemble's evolution,
// with its discrete adjoint. harmonic/ and mesh/ implement it.
//
// Throughout the optimiser, `by_x` is the derivative of the function being differentiated with
// respect to x, that is, the adjoint variable of x.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "design/optimal/time_grid.hpp"

namespace tumble {

/// The output of a forward solve. The same type holds the weights that start an adjoint solve.
struct Prediction {
  /// For each check time, the probabilities at some points less the target's. Their magnitudes add
  /// up to the L1 distance. There are none if the task has no tolerance.
  std::vector<std::vector<double>> errors;
  /// The work or the heat, if that is the objective. NaN if the time steps were unstable.
  double cost = 0;
};

/// The error must be of second or higher order in the step length, for Richardson extrapolation.
class Dynamics {
 public:
  virtual ~Dynamics() = default;

  virtual Prediction forward(const TimeGrid& time_grid) = 0;

  /// The adjoint solve. Adds the gradient of the weighted sum of the last prediction with respect
  /// to each time step. The weights of a check time may be empty, which stands for zeros.
  virtual void backward(const TimeGrid& time_grid, const Prediction& weights,
                        std::span<TimeStep> gradient) = 0;
};

/// How much more the dynamics must resolve than the initial and the target state need.
struct Fidelity {
  int level = 0;                ///< the number of refinements
  Range support = empty_range;  ///< an interval of x that must be covered
};

/// Makes dynamics that share their costly set-up. The task must outlive it.
struct DynamicsFactory {
  std::function<std::unique_ptr<Dynamics>()> make;
  double rate = 0;              ///< no step may be longer than 1/rate, however accurate it seems
  double max_steps = HUGE_VAL;  ///< overrides the rate, at the risk of instability
};

DynamicsFactory harmonic_dynamics(const ControlTask& task, const Fidelity& fidelity);

/// For any trap on a line, or a radially symmetric one.
DynamicsFactory mesh_dynamics(const ControlTask& task, const Fidelity& fidelity);

/// The cheapest dynamics for the task's trap. Throws ProtocolError if even they are too costly.
inline DynamicsFactory dynamics_for(const ControlTask& task, const Fidelity& fidelity = {}) {
  return task.model().linear_force() ? harmonic_dynamics(task, fidelity)
                                     : mesh_dynamics(task, fidelity);
}

}  // namespace tumble
