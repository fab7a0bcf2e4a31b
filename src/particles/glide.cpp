#include "particles/glide.hpp"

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

/// A step as numbers that are smooth also where a control touches zero. The series of the push and
/// of the hazard follow them, and then any extras.
enum GlideNumber : std::size_t {
  decay_less_one,
  noise_squared,
  squeeze_before,
  squeeze_after,
  held_stiffness,
  whole_push,
  first_push_term
};
using ExtraNumbers = std::array<double, sizeof(StepExtras) / sizeof(double)>;
using GlideNumbers =
    std::array<double, first_push_term + 2 * chebyshev_terms + std::tuple_size_v<ExtraNumbers>>;
constexpr std::size_t memory_place = offsetof(StepExtras, wander.memory) / sizeof(double);

constexpr std::size_t shift_place = offsetof(StepExtras, centering.shift) / sizeof(double);

GlideNumbers numbers_of(const StepIntegrals& integrals, std::size_t push_terms,
                        std::size_t first_extra) {
  const Step& step = integrals.step;
  GlideNumbers numbers{step.decay - 1,     square(step.noise),       step.squeeze_before,
                       step.squeeze_after, integrals.held_stiffness, step.push};
  std::copy_n(integrals.series.begin(), step.push_terms, &numbers[first_push_term]);
  double* hazard = &numbers[first_push_term + push_terms];
  hazard[0] = step.hazard;
  for (std::size_t n = 0; n < step.rate_terms; ++n) {
    hazard[n] = step.hazard * integrals.series[step.push_terms + n];
  }
  std::ranges::copy(std::bit_cast<ExtraNumbers>(integrals.extras), &numbers[first_extra]);
  return numbers;
}

}  // namespace

std::optional<Glide> Glide::fit(std::uint64_t steps,
                                const std::function<std::optional<StepIntegrals>(double)>& step_at,
                                bool extras) {
  Glide glide;
  glide.steps_ = steps;
  ChebyshevValues<StepIntegrals> samples;
  std::size_t hazard_terms = 1;
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    auto sample = step_at(static_cast<double>(steps - 1) * (1 + chebyshev_node(j)) / 2);
    if (!sample) return std::nullopt;
    samples[j] = std::move(*sample);
    glide.push_terms_ = std::max<std::size_t>(glide.push_terms_, samples[j].step.push_terms);
    hazard_terms = std::max<std::size_t>(hazard_terms, samples[j].step.rate_terms);
  }
  const std::size_t first_hazard_term = first_push_term + glide.push_terms_;
  glide.first_extra_ = first_hazard_term + hazard_terms;
  glide.width_ = glide.first_extra_ + (extras ? std::tuple_size_v<ExtraNumbers> : 0);
  glide.terms_.resize(chebyshev_terms * glide.width_);
  ChebyshevValues<GlideNumbers> numbers;
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    numbers[j] = numbers_of(samples[j], glide.push_terms_, glide.first_extra_);
  }

  std::size_t needed = 1;
  double size = 0;
  for (std::size_t i = 0; i < glide.width_; ++i) {
    // The terms of a step's own series are judged against its leading one, and a shift
    // against the travel before it.
    if (i <= whole_push || i == first_hazard_term) size = i == decay_less_one ? 1e-5 : 0;
    if (i >= glide.first_extra_ && i != glide.first_extra_ + shift_place)
      size = i == glide.first_extra_ + memory_place ? 1 : 0;
    ChebyshevValues<double> values{};
    for (std::size_t j = 0; j < chebyshev_terms; ++j) {
      values[j] = numbers[j][i];
      size = std::max(size, std::abs(values[j]));
    }
    const ChebyshevValues<double> series = chebyshev_series(values);
    for (std::size_t n = 0; n < chebyshev_terms; ++n) {
      if (n + 2 >= chebyshev_terms && std::abs(series[n]) > 1e-9 * size) return std::nullopt;
      if (std::abs(series[n]) > 1e-11 * size) needed = std::max(needed, n + 1);
      glide.terms_[n * glide.width_ + i] = series[n];
    }
  }
  glide.terms_.resize(needed * glide.width_);
  glide.terms_.shrink_to_fit();
  return glide;
}

void Glide::get(std::uint64_t number, StepIntegrals& integrals) const {
  const double u = 2 * static_cast<double>(number) / static_cast<double>(steps_ - 1) - 1;
  GlideNumbers numbers{};
  double chebyshev = 1;
  double before = u;
  for (std::size_t row = 0; row < terms_.size(); row += width_) {
    for (std::size_t i = 0; i < width_; ++i) numbers[i] += chebyshev * terms_[row + i];
    before = std::exchange(chebyshev, 2 * u * chebyshev - before);
  }
  integrals.step = {.decay = 1 + numbers[decay_less_one],
                    .push = numbers[whole_push],
                    .noise = std::sqrt(std::max(numbers[noise_squared], 0.0)),
                    .squeeze_before = numbers[squeeze_before],
                    .squeeze_after = numbers[squeeze_after],
                    .push_terms = static_cast<std::uint16_t>(push_terms_)};
  integrals.held_stiffness = numbers[held_stiffness];
  if (width_ > first_extra_) {
    ExtraNumbers extras{};
    std::copy_n(&numbers[first_extra_], extras.size(), extras.begin());
    integrals.extras = std::bit_cast<StepExtras>(extras);
  }
  const auto series = std::span(numbers).first(first_extra_).subspan(first_push_term);
  integrals.series.assign(series.begin(),
                          series.begin() + static_cast<std::ptrdiff_t>(push_terms_));
  set_flips(integrals, series.subspan(push_terms_));
}

void Glide::get_pair(std::uint64_t first, std::array<StepIntegrals, 2>& pair) const {
  get(first, pair[0]);
  get(first + 1, pair[1]);
  pair_up(pair[0], pair[1]);
}

double Glide::hazard() const {
  double mean = 0;
  for (std::size_t n = 0; n * width_ < terms_.size(); n += 2) {
    mean += terms_[n * width_ + first_push_term + push_terms_] / (1 - static_cast<double>(n * n));
  }
  return mean * static_cast<double>(steps_);
}

}  // namespace tumble
