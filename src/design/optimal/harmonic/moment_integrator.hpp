// The mean m, the variance s and the alignment a = <e . x> in the harmonic trap, with their
// adjoint:
//
//   dm/dt = -mu k (m - c),   ds/dt = -2 mu k s + 2 v a + 2 d D,   da/dt = v - (mu k + Gamma) a.
//
// A step is a Strang splitting, which is of second order: half of the decay, then the swimming and
// the diffusion, and then the other half.
#pragma once

#include <span>
#include <vector>

#include "design/optimal/dynamics.hpp"

namespace tumble {

/// The same type holds a gradient with respect to these numbers.
struct MomentState {
  double mean = 0;
  double variance = 0;
  double alignment = 0;
};

class MomentIntegrator {
 public:
  /// The transition must outlive it.
  explicit MomentIntegrator(const Transition& transition) : transition_(&transition) {}

  /// Returns the state before each step, and after the last.
  std::span<const MomentState> forward(std::span<const TimeStep> steps);

  /// The work or the heat on the first steps of the last call.
  [[nodiscard]] double cost(Objective objective, std::span<const TimeStep> steps) const;

  /// Adds `weight` times the cost's partial derivatives, by the states and by the steps.
  void add_cost_gradient(Objective objective, std::span<const TimeStep> steps, double weight,
                         std::span<MomentState> by_states, std::span<TimeStep> gradient) const;

  /// Adds the gradient of the weighted sum of the states.
  void backward(std::span<const TimeStep> steps, std::span<const MomentState> by_states,
                std::span<TimeStep> gradient) const;

 private:
  struct Decays {
    double of_position;   ///< exp(-mu k h)
    double of_alignment;  ///< exp(-(mu k + Gamma) h / 2)
  };

  const Transition* transition_;
  std::vector<MomentState> states_;
  std::vector<Decays> decays_;
};

}  // namespace tumble
