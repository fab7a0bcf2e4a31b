// A fast model of the ensemble on a staircase, with the adjoint of its discretised equations.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "design/optimal/time_grid.hpp"

namespace tumble {

/// The same type holds a weight for each of these numbers.
struct Forecast {
  /// At each check, the probabilities at some points less the target's. Their magnitudes add up to
  /// the L1 distance. There are none without a tolerance.
  std::vector<std::vector<double>> errors;
  /// The work or the heat, if that is the objective. NaN if the time steps were unstable.
  double cost = 0;
};

/// Its error is of order two or more in the stairs' length.
class Dynamics {
 public:
  Dynamics() = default;
  virtual ~Dynamics() = default;
  Dynamics(const Dynamics&) = delete;
  Dynamics& operator=(const Dynamics&) = delete;

  virtual Forecast forward(const TimeGrid& staircase) = 0;

  /// Adds the gradient of the weighted sum of the last forecast. A check's weights may be empty.
  virtual void backward(const TimeGrid& staircase, const Forecast& weights,
                        std::span<TimeStep> gradient) = 0;
};

/// How much more a model must resolve than the initial and the target state suggest.
struct Fidelity {
  int level = 0;
  Range reach = empty_range;  ///< along x
};

/// All that a task's dynamics have in common. The task must outlive it.
struct DynamicsKind {
  std::function<std::unique_ptr<Dynamics>()> make;
  double rate = 0;  ///< no stair may be longer than its inverse, however accurate it seems
  double most_stairs = HUGE_VAL;  ///< overrides the rate, at the risk of instability
};

/// Adds a derivative by the model's rate of wandering to those by the controls.
inline void add_by_decorrelation(const Model& model, const Controls& c, double by_rate,
                                 Controls& gradient) {
  if (model.keeps_its_speed()) {
    gradient[rotational_diffusivity] += by_rate * static_cast<double>(model.dimension() - 1);
  } else {
    gradient[persistence_time] -= by_rate / square(c[persistence_time]);
  }
}

}  // namespace tumble
