// The shape of an ensemble in the harmonic trap, about its mean, at the end of some steps.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "design/optimal/dynamics.hpp"

namespace tumble {

/// A profile is the probability at each of some distances, which are the middles of equal cells
/// from 0 on, and then at each the surplus of those that swim outward over the rest.
class ProfileModel {
 public:
  ProfileModel() = default;
  virtual ~ProfileModel() = default;
  ProfileModel(const ProfileModel&) = delete;
  ProfileModel& operator=(const ProfileModel&) = delete;

  virtual std::vector<double> forward(std::span<const TimeStep> steps) = 0;

  /// Adds the gradient of the weighted sum of the last profile.
  virtual void backward(std::span<const TimeStep> steps, std::span<const double> weights,
                        std::span<TimeStep> gradient) = 0;
};

/// All that a task's profiles have in common. The task must outlive it.
struct ProfileFactory {
  std::function<std::unique_ptr<ProfileModel>()> make;
  std::vector<double> target;
  double spacing = 0;
  double rate = 0;  ///< that swimming adds to that of the moments
};

/// A plane shows an ensemble in space as it is seen along z.
inline std::size_t shown_dimension(const Model& model) {
  return model.geometry() == Geometry::plane ? 2 : model.dimension();
}

/// For a Gaussian propulsion, or none.
ProfileFactory gaussian_profiles(const ControlTask& task);

/// For a propulsion of a fixed length.
ProfileFactory fourier_profiles(const ControlTask& task, const Fidelity& fidelity);

}  // namespace tumble
