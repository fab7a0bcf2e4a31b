// How long the particles' steps may be.
#pragma once

#include <cmath>
#include <optional>

#include "particles/step_plan.hpp"

namespace tumble {

/// Steps are only as short as the works, rotational diffusion and an anharmonic force need, to keep
/// their bias well below the sampling error. The protocol, the envelope and the guide must outlive
/// it.
class StepLengths {
 public:
  StepLengths(const Protocol& protocol, const Envelope& envelope, const VarianceGuide& guide,
              const EnsembleOptions& settings);

  /// The time at constant controls in which the state that the particles are drawn from becomes the
  /// steady one, and the longest steps in it: throughout, and at its end.
  struct Relaxation {
    double time = 0;
    double longest = HUGE_VAL;
    double last = HUGE_VAL;
  };
  [[nodiscard]] Relaxation relaxation(bool starts_steady) const;

  /// The longest step for rotational diffusion.
  [[nodiscard]] double longest_for_turning(const Controls& controls) const {
    return longest_for_turning(controls, std::abs(model_.relaxation_rate(controls)));
  }

  /// The longest step between two times on a piece, as judged there and half way between them. On a
  /// constant piece it leaves the turning out.
  [[nodiscard]] double longest(std::size_t piece, double begin, double end);

  /// Whether one step between these times gets the work right. Two, paired up, always do.
  [[nodiscard]] bool may_be_lone(std::size_t piece, double begin, double end) const;

 private:
  [[nodiscard]] double longest_to_integrate(const Controls& controls, bool constant) const;
  [[nodiscard]] double longest_for_trap(const Controls& controls, const Extent& extent) const;
  [[nodiscard]] double allowed_shift(const Extent& extent) const;
  [[nodiscard]] bool works(std::size_t piece) const;
  [[nodiscard]] double relative_bend(double begin, double end) const;
  [[nodiscard]] double longest_for_heat(std::size_t piece, const Controls& controls,
                                        const Extent& extent) const;
  [[nodiscard]] double longest_for_simpson(double begin, double end) const;
  [[nodiscard]] double longest_for_swings(std::size_t piece);
  [[nodiscard]] double longest_for_turning(const Controls& controls, double relaxation) const;
  [[nodiscard]] double longest_in_potential(const Controls& controls, const Curvatures& curvatures,
                                            double t) const;

  const Protocol& protocol_;
  const Model& model_;
  const Envelope& envelope_;
  const VarianceGuide& guide_;
  bool follows_work_;
  bool follows_heat_;
  bool ever_swims_;
  std::optional<double> cap_;
  double bias_;  ///< the relative bias that the steps may cause
  double swings_;
  Controls spans_;  ///< the change of each of the trap's controls that counts as large
  std::size_t piece_ = SIZE_MAX;
  double longest_on_piece_ = 0;
};

}  // namespace tumble
