// The longest time steps that keep the particles' bias well below their sampling error.
//
// In a harmonic trap the motion itself is integrated exactly. Only the works, rotational diffusion
// and an anharmonic force limit the step h. Each has a relative bias of the form C (h rate)^2, and
// so allows h = sqrt(factor * bias) / rate, where `bias` falls with the sampling error as
// 1/sqrt(count).
#pragma once

#include <cmath>

#include "particles/step_plan.hpp"
#include "particles/traits.hpp"

namespace tumble {

/// The protocol, the envelope and the estimate of the variance must outlive it.
class StepLengths {
 public:
  StepLengths(const Protocol& protocol, const Envelope& envelope, const VarianceEstimate& variance,
              const EnsembleOptions& settings);

  /// The relaxation before t = 0, in which the distribution that was drawn becomes the steady one.
  struct Relaxation {
    double time = 0;
    double longest = HUGE_VAL;  ///< the longest step at any time
    double last = HUGE_VAL;     ///< the longest step at its end
  };
  /// `starts_steady` says that what was drawn is the steady state but for a numerical error.
  [[nodiscard]] Relaxation relaxation(bool starts_steady) const;

  /// The longest step for rotational diffusion.
  [[nodiscard]] double longest_for_rotation(const Controls& c) const {
    return longest_for_rotation(c, std::abs(model_.relaxation_rate(c)));
  }

  /// The longest step between two times on a piece, as judged at both and half way between them. On
  /// a constant piece the caller has to allow for rotational diffusion.
  [[nodiscard]] double longest(std::size_t piece, double begin, double end);

  /// Whether a single step between these times gets the work right. Otherwise it takes a pair.
  [[nodiscard]] bool may_be_single(std::size_t piece, double begin, double end) const;

 private:
  [[nodiscard]] double allowed_position_bias(const Extent& extent) const;
  [[nodiscard]] bool does_work(std::size_t piece) const;
  [[nodiscard]] double longest_to_integrate(const Controls& c, bool constant) const;
  [[nodiscard]] double longest_for_splitting(const Controls& c, const Extent& extent) const;
  [[nodiscard]] double longest_for_rotation(const Controls& c, double relaxation) const;
  [[nodiscard]] double longest_for_runge_kutta(const Controls& c, const CurvatureRates& rates,
                                               double t) const;
  [[nodiscard]] double longest_for_heat(std::size_t piece, const Controls& c,
                                        const Extent& extent) const;
  [[nodiscard]] double longest_for_simpson(double begin, double end) const;
  [[nodiscard]] double longest_for_trap_changes(std::size_t piece);

  const Protocol& protocol_;
  const Model& model_ = protocol_.transition().model;
  SwimmerTraits swimmer_ = swimmer_traits(model_);
  bool free_steps_ = trap_traits(model_).formula != nullptr;
  bool linear_ = model_.linear_force();
  const Envelope& envelope_;
  const VarianceEstimate& variance_;
  EnsembleOptions settings_;  ///< its `dt` replaces the limits for the positions, but not for works
  bool ever_swims_ = protocol_.ever_swims();
  double swings_ = protocol_.swings(stiffness);
  double bias_;     ///< the relative bias that the steps may cause
  Controls spans_;  ///< the change of each of the trap's controls that counts as large
  std::size_t cached_piece_ = SIZE_MAX;
  double longest_on_piece_ = 0;
};

}  // namespace tumble
