#include "particles/interpolated_steps.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <utility>

#include "numerics/chebyshev.hpp"
#include "numerics/numbers.hpp"
#include "particles/step_integrals.hpp"

namespace tumble {
namespace {

/// The places of a step's coefficients, in forms that stay smooth where a control touches zero.
/// They are followed by the series of the swim displacement, that of the hazard, and any extras.
enum Coefficient : std::size_t {
  decay_less_one,
  noise_squared,
  cubic_before,
  cubic_after,
  held_stiffness,
  whole_swim,
  first_swim_term
};
using ExtraCoefficients = std::array<double, sizeof(StepExtras) / sizeof(double)>;
using Coefficients = std::array<double, first_swim_term + 2 * chebyshev_terms +
                                            std::tuple_size_v<ExtraCoefficients>>;
constexpr std::size_t correlation_place =
    offsetof(StepExtras, propulsion.correlation) / sizeof(double);

constexpr std::size_t shift_place = offsetof(StepExtras, center.shift) / sizeof(double);

// The series are accepted if their last two terms are below the first share of a coefficient's
// size, which is far below any bias of the steps. Terms below the second share are dropped.
constexpr double fit_tolerance = 1e-9;
constexpr double negligible_share = 1e-11;

/// Below this, the rounding error of a decay near 1 would exceed the tolerance for decay - 1.
constexpr double least_decay_size = 1e-5;

Coefficients coefficients_of(const StepIntegrals& integrals, std::size_t swim_terms,
                             std::size_t first_extra) {
  const Step& step = integrals.step;
  Coefficients numbers{step.decay - 1,   square(step.noise),       step.cubic_before,
                       step.cubic_after, integrals.held_stiffness, step.swim};
  std::copy_n(integrals.series.begin(), step.swim_terms, &numbers[first_swim_term]);
  double* hazard = &numbers[first_swim_term + swim_terms];
  hazard[0] = step.hazard;
  for (std::size_t n = 0; n < step.rate_terms; ++n) {
    hazard[n] = step.hazard * integrals.series[step.swim_terms + n];
  }
  std::ranges::copy(std::bit_cast<ExtraCoefficients>(integrals.extras), &numbers[first_extra]);
  return numbers;
}

}  // namespace

std::optional<InterpolatedSteps> InterpolatedSteps::fit(
    std::uint64_t steps, const std::function<std::optional<StepIntegrals>(double)>& step_at,
    bool extras) {
  InterpolatedSteps fitted;
  fitted.steps_ = steps;
  ChebyshevValues<StepIntegrals> samples;
  std::size_t hazard_terms = 1;
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    auto sample = step_at(static_cast<double>(steps - 1) * (1 + chebyshev_node(j)) / 2);
    if (!sample) return std::nullopt;
    samples[j] = std::move(*sample);
    fitted.swim_terms_ = std::max<std::size_t>(fitted.swim_terms_, samples[j].step.swim_terms);
    hazard_terms = std::max<std::size_t>(hazard_terms, samples[j].step.rate_terms);
  }
  const std::size_t first_hazard_term = first_swim_term + fitted.swim_terms_;
  fitted.first_extra_ = first_hazard_term + hazard_terms;
  fitted.width_ = fitted.first_extra_ + (extras ? std::tuple_size_v<ExtraCoefficients> : 0);
  fitted.terms_.resize(chebyshev_terms * fitted.width_);
  const auto numbers = tabulate(
      [&](auto j) { return coefficients_of(samples[j], fitted.swim_terms_, fitted.first_extra_); });

  std::size_t needed = 1;
  double size = 0;
  for (std::size_t i = 0; i < fitted.width_; ++i) {
    // The accuracy of each coefficient is relative to its own size. But the terms of a step's
    // series are judged by the leading term, and the centre's shift by its displacement.
    if (i <= whole_swim || i == first_hazard_term)
      size = i == decay_less_one ? least_decay_size : 0;
    if (i >= fitted.first_extra_ && i != fitted.first_extra_ + shift_place)
      size = i == fitted.first_extra_ + correlation_place ? 1 : 0;
    for (const Coefficients& sample : numbers) size = std::max(size, std::abs(sample[i]));
    const StepSeries series = fit_series([&](auto j) { return numbers[j][i]; });
    for (std::size_t n = 0; n < chebyshev_terms; ++n) {
      if (n + 2 >= chebyshev_terms && std::abs(series[n]) > fit_tolerance * size)
        return std::nullopt;
      if (std::abs(series[n]) > negligible_share * size) needed = std::max(needed, n + 1);
      fitted.terms_[n * fitted.width_ + i] = series[n];
    }
  }
  fitted.terms_.resize(needed * fitted.width_);
  fitted.terms_.shrink_to_fit();
  return fitted;
}

void InterpolatedSteps::get(std::uint64_t number, StepIntegrals& integrals) const {
  const double u = 2 * static_cast<double>(number) / static_cast<double>(steps_ - 1) - 1;
  Coefficients numbers{};
  double chebyshev = 1;
  double before = u;
  for (std::size_t row = 0; row < terms_.size(); row += width_) {
    for (std::size_t i = 0; i < width_; ++i) numbers[i] += chebyshev * terms_[row + i];
    before = std::exchange(chebyshev, 2 * u * chebyshev - before);
  }
  integrals.step = {.decay = 1 + numbers[decay_less_one],
                    .swim = numbers[whole_swim],
                    .noise = std::sqrt(std::max(numbers[noise_squared], 0.0)),
                    .cubic_before = numbers[cubic_before],
                    .cubic_after = numbers[cubic_after],
                    .swim_terms = static_cast<std::uint16_t>(swim_terms_)};
  integrals.held_stiffness = numbers[held_stiffness];
  if (width_ > first_extra_) {
    ExtraCoefficients extras{};
    std::copy_n(&numbers[first_extra_], extras.size(), extras.begin());
    integrals.extras = std::bit_cast<StepExtras>(extras);
  }
  const auto series = std::span(numbers).first(first_extra_).subspan(first_swim_term);
  integrals.series.assign(series.begin(),
                          series.begin() + static_cast<std::ptrdiff_t>(swim_terms_));
  set_flips(integrals, series.subspan(swim_terms_));
}

void InterpolatedSteps::get_pair(std::uint64_t first, std::array<StepIntegrals, 2>& pair) const {
  get(first, pair[0]);
  get(first + 1, pair[1]);
  apply_simpson_weights(pair[0], pair[1]);
}

double InterpolatedSteps::hazard() const {
  double mean = 0;  // that of T_n is 1 / (1 - n^2) if n is even, and otherwise 0
  for (std::size_t n = 0; n * width_ < terms_.size(); n += 2) {
    mean += terms_[n * width_ + first_swim_term + swim_terms_] / (1 - static_cast<double>(n * n));
  }
  return mean * static_cast<double>(steps_);
}

}  // namespace tumble
