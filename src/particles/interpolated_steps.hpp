// A long sequence of equal steps under smoothly changing controls, in the memory of a few steps.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "particles/step.hpp"

namespace tumble {

/// Every coefficient of a step is a smooth function of the time at which the step begins. So it is
/// kept as a Chebyshev series in the number n of the step, among N:
///
///   c(n) = sum over j of a_j T_j(2 n / (N - 1) - 1).
///
/// Neither the time to plan the steps nor their memory then grows with N.
class InterpolatedSteps {
 public:
  /// `step_at` gives the step of any number from 0 to `steps` - 1, which need not be whole. Returns
  /// nothing if that fails, or if the series do not converge. The number of steps must be even.
  static std::optional<InterpolatedSteps> fit(
      std::uint64_t steps, const std::function<std::optional<StepIntegrals>(double)>& step_at,
      bool extras);

  /// The step `first`, which is even, and the next one, with the weights of Simpson's rule.
  void get_pair(std::uint64_t first, std::array<StepIntegrals, 2>& pair) const;

  /// The expected number of flips in all the steps, to about a percent.
  [[nodiscard]] double hazard() const;

 private:
  void get(std::uint64_t number, StepIntegrals& integrals) const;

  std::uint64_t steps_ = 0;
  std::size_t swim_terms_ = 0;
  std::size_t first_extra_ = 0;
  std::size_t width_ = 0;      ///< the number of coefficients of a step
  std::vector<double> terms_;  ///< a row of that width for each term of the series
};

}  // namespace tumble
