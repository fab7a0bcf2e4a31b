#include "particles/step_integrals.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/chebyshev.hpp"
#include "numerics/numbers.hpp"
#include "particles/traps.hpp"

namespace tumble {
namespace {

using Series = ChebyshevValues<double>;

/// After this many flips, on average, a particle has forgotten its direction to rounding.
constexpr double forgetful_hazard = 20;

double total_size(std::span<const double> series) {
  double sum = 0;
  for (const double term : series) sum += std::abs(term);
  return sum;
}

/// The series of the integral from u to 1.
Series integral_to_end(const Series& series) {
  Series result{};
  for (std::size_t n = 1; n < series.size(); ++n) {
    const double before = n == 1 ? 2 * series[0] : series[n - 1];
    const double after = n + 1 < series.size() ? series[n + 1] : 0;
    result[n] = (after - before) / static_cast<double>(2 * n);
    result[0] -= result[n];
  }
  return result;
}

double value_at(const Series& series, double u) { return chebyshev_sum<double>(series, u); }

std::vector<double> trimmed(const Series& series) {
  const double negligible = 1e-13 * total_size(series);
  std::size_t terms = series.size();
  while (terms > 1 && std::abs(series[terms - 1]) <= negligible) --terms;
  return {series.begin(), series.begin() + static_cast<std::ptrdiff_t>(terms)};
}

bool converged(const Series& series, double scale) {
  return std::abs(series[series.size() - 1]) + std::abs(series[series.size() - 2]) <=
         1e-10 * total_size(series) + 1e-12 * scale;
}

}  // namespace

std::optional<StepIntegrals> integrate_step(const Model& model, double length,
                                            const std::function<Controls(double)>& controls,
                                            const Controls& scale) {
  const double half = length / 2;  // dt/du
  ChebyshevValues<Controls> at_nodes;
  Series relaxation{};
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    at_nodes[j] = controls((1 + chebyshev_node(j)) / 2);
    relaxation[j] = half * model.mobility * at_nodes[j][stiffness];
  }
  const Series phi_to_end = integral_to_end(chebyshev_series(relaxation));

  Series push{};
  Series noise{};
  Series hazard{};
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    const double survival = std::exp(-value_at(phi_to_end, chebyshev_node(j)));
    push[j] = half * at_nodes[j][speed] * survival;
    noise[j] = half * 2 * at_nodes[j][diffusivity] * square(survival);
    hazard[j] = half * at_nodes[j][tumble_rate];
  }
  push = chebyshev_series(push);
  noise = chebyshev_series(noise);
  hazard = chebyshev_series(hazard);
  if (!converged(push, half * scale[speed]) || !converged(noise, half * scale[diffusivity])) {
    return std::nullopt;
  }
  push = integral_to_end(push);

  const double phi = value_at(phi_to_end, -1);
  const double late_phi = value_at(phi_to_end, 0);
  const auto squeeze = [&](double part) {
    return std::visit([&](const auto& trap) { return squeeze_of(trap, part); }, model.trap);
  };
  StepIntegrals result{
      .step = {.decay = std::exp(-phi),
               .push = value_at(push, -1),
               .noise = std::sqrt(std::max(0.0, value_at(integral_to_end(noise), -1))),
               .squeeze_before = squeeze(phi - late_phi),
               .squeeze_after = squeeze(late_phi)},
      .series = trimmed(push),
      .held_stiffness = phi / (model.mobility * length)};
  result.step.push_terms = static_cast<std::uint16_t>(result.series.size());
  if (total_size(push) == 0) {  // at rest it does not matter when the flips come
    hazard = {std::min(value_at(integral_to_end(hazard), -1) / 2, forgetful_hazard)};
  }
  set_flips(result, trimmed(hazard));
  return result;
}

double memory_of_trap(const Model& model, const Controls& controls) {
  return controls[stiffness] > 0 ? 40 / model.relaxation_rate(controls) : HUGE_VAL;
}

StepIntegrals integrate_constant_step(const Model& model, double length, const Controls& controls) {
  const double rate = model.relaxation_rate(controls);
  if (std::abs(rate) * length < 1.5) {  // a series is quicker in the kernel than an exponential
    const auto constant = [&](double) { return controls; };
    return integrate_step(model, length, constant, {}).value();
  }
  // Earlier flips than these leave no trace, in the position or in the direction.
  const double remembered = (controls[speed] == 0 ? 0 : memory_of_trap(model, controls)) +
                            2 * forgetful_hazard / controls[tumble_rate];
  const double flipping = std::min(length, remembered);
  return {.step = {.decay = std::exp(-rate * length),
                   .push = controls[speed] * decay_integral(rate, length),
                   .noise = std::sqrt(2 * controls[diffusivity] * decay_integral(2 * rate, length)),
                   .hazard = controls[tumble_rate] * flipping / 2},
          .series = {controls[speed] / rate, rate * flipping / 2},
          .held_stiffness = controls[stiffness]};
}

void set_flips(StepIntegrals& integrals, std::span<const double> hazard) {
  Step& step = integrals.step;
  step.hazard = total_size(hazard);
  if (hazard.size() == 1 || step.hazard == 0) return;
  step.rate_terms = static_cast<std::uint16_t>(hazard.size());
  for (const double term : hazard) integrals.series.push_back(term / step.hazard);
}

}  // namespace tumble
