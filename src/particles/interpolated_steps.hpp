// A long run of equal steps under controls that change smoothly, in the room of a few steps.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "particles/step.hpp"

namespace tumble {

/// Every coefficient of a step is a smooth function of where the step begins. So it is kept as a
/// Chebyshev series in the step's number, and neither planning nor correlation grows with the
/// steps.
class InterpolatedSteps {
 public:
  /// `step_at` gives the step of any number from 0 to `steps` - 1, whole or not. There is no fitted
  /// if it fails, or if the series do not converge. The number of steps must be even.
  static std::optional<InterpolatedSteps> fit(
      std::uint64_t steps, const std::function<std::optional<StepIntegrals>(double)>& step_at,
      bool extras);

  /// The step `first`, which is even, and the next, paired up.
  void get_pair(std::uint64_t first, std::array<StepIntegrals, 2>& pair) const;

  /// The expected flips in all its steps, to about a percent.
  [[nodiscard]] double hazard() const;

 private:
  void get(std::uint64_t number, StepIntegrals& integrals) const;

  std::uint64_t steps_ = 0;
  std::size_t swim_terms_ = 0;
  std::size_t first_extra_ = 0;
  std::size_t width_ = 0;      ///< the numbers that make a step
  std::vector<double> terms_;  ///< a row of those for each term of the series
};

}  // namespace tumble
