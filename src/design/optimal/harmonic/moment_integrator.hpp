// The mean and the second moments in the harmonic trap, and the work and heat that they give.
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

/// A symmetric scheme of order two.
class MomentIntegrator {
 public:
  /// The transition must outlive it.
  explicit MomentIntegrator(const Transition& transition) : transition_(&transition) {}

  /// Before each step, and after the last.
  std::span<const MomentState> forward(std::span<const TimeStep> steps);

  /// The work or the heat on the first steps of the last call.
  [[nodiscard]] double cost(Objective objective, std::span<const TimeStep> steps) const;

  /// Adds a multiple of its derivatives, with the points taken as given.
  void add_cost_slopes(Objective objective, std::span<const TimeStep> steps, double weight,
                       std::span<MomentState> by_points, std::span<TimeStep> gradient) const;

  /// Adds the gradient of the weighted sum of the points.
  void backward(std::span<const TimeStep> steps, std::span<const MomentState> by_points,
                std::span<TimeStep> gradient) const;

 private:
  struct Decays {
    double shrink;  ///< exp(-mu k h)
    double both;    ///< exp(-(mu k + Gamma) h / 2)
  };

  const Transition* transition_;
  std::vector<MomentState> points_;
  std::vector<Decays> decays_;
};

}  // namespace tumble
