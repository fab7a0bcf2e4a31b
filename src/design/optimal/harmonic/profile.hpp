// The radial profile of an ensemble in the harmonic trap, about its mean, after some time steps.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "design/optimal/dynamics.hpp"
#include "exact/swimmer_theory.hpp"

namespace tumble {

/// A profile has two rows over equal cells in the distance from the mean. The first holds each
/// cell's probability, and the second its surplus: the probability of swimming outward less that of
/// inward.
class ProfileModel {
 public:
  virtual ~ProfileModel() = default;

  virtual std::vector<double> forward(std::span<const TimeStep> steps) = 0;

  /// Adds the gradient of the weighted sum of the last profile.
  virtual void backward(std::span<const TimeStep> steps, std::span<const double> weights,
                        std::span<TimeStep> gradient) = 0;
};

/// Makes profile models that share their set-up. The task must outlive it.
struct ProfileFactory {
  std::function<std::unique_ptr<ProfileModel>()> make;
  std::vector<double> target;  ///< the target's profile
  double spacing = 0;          ///< of the cells
  double rate = 0;             ///< the time steps must be shorter than its inverse
};

/// Whether the distance tells the directions apart. On a plane it is over the positions alone.
inline bool compares_directions(const ControlTask& task) {
  return task.settings.match == Match::state && task.model().geometry() != Geometry::plane;
}

// There is one overload for each alternative of `PropulsionStatistics`.
ProfileFactory profiles_for(GaussianPropulsion, const ControlTask& task, const Fidelity& fidelity);
ProfileFactory profiles_for(UnitPropulsion, const ControlTask& task, const Fidelity& fidelity);

}  // namespace tumble
