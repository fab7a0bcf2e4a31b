#include "particles/step_integrals.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/numbers.hpp"
#include "numerics/quadrature.hpp"
#include "particles/traps.hpp"

namespace tumble {
namespace {

/// After this many tumbles, on average, a particle has forgotten its direction to rounding.
constexpr double forgetful_tumbles = 40;

/// On a line, half of the tumbles change nothing, and are not followed.
double flips_per_tumble(const Model& model) { return model.two_state() ? 0.5 : 1; }

std::vector<double> trimmed(const StepSeries& series) {
  const double negligible = 1e-13 * total_size(series);
  std::size_t terms = series.size();
  while (terms > 1 && std::abs(series[terms - 1]) <= negligible) --terms;
  return {series.begin(), series.begin() + static_cast<std::ptrdiff_t>(terms)};
}

}  // namespace

std::optional<StepIntegrals> integrate_step(const Model& model, double length,
                                            const StepControls& controls, const Controls& scale) {
  const double half = length / 2;  // dt/du
  const double flips = flips_per_tumble(model);
  StepSeries relaxation{};
  StepSeries push{};
  StepSeries noise{};
  StepSeries hazard{};
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    const Controls c = controls((1 + chebyshev_node(j)) / 2);
    relaxation[j] = half * model.mobility * c[stiffness];
    push[j] = half * c[speed];
    noise[j] = half * 2 * c[diffusivity];
    hazard[j] = length * flips * c[tumble_rate];
  }
  const StepSeries phi_to_end = integral_to_end(chebyshev_series(relaxation));
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    const double survival = std::exp(-value_at(phi_to_end, chebyshev_node(j)));
    push[j] *= survival;
    noise[j] *= square(survival);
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
    hazard = {std::min(value_at(integral_to_end(hazard), -1) / 2, flips * forgetful_tumbles)};
  }
  set_flips(result, trimmed(hazard));
  return result;
}

Thrust integrate_thrust(const Model& model, double length, const StepControls& controls) {
  Thrust thrust;
  for (const auto& [u, weight] : gauss_rule<16>()) {
    const Controls c = controls(u);
    const double drive = weight * length * square(c[speed]) / model.mobility;
    const double pull = weight * length * c[speed] * c[stiffness];
    thrust.drive_before += (1 - u) * drive;
    thrust.drive_after += u * drive;
    thrust.pull_before += (1 - u) * pull;
    thrust.pull_after += u * pull;
  }
  return thrust;
}

Centering integrate_centering(const Model& model, double length, const StepControls& controls,
                              double first_center) {
  StepSeries relaxation{};
  StepSeries travel{};
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    const Controls c = controls((1 + chebyshev_node(j)) / 2);
    relaxation[j] = length / 2 * model.relaxation_rate(c);
    travel[j] = c[center] - first_center;
  }
  const double mean = whole_integral(travel) / 2;
  const StepSeries phi_to_end = integral_to_end(chebyshev_series(relaxation));
  StepSeries pull{};
  for (std::size_t j = 0; j < chebyshev_terms; ++j)
    pull[j] =
        std::exp(-value_at(phi_to_end, chebyshev_node(j))) * relaxation[j] * (travel[j] - mean);
  return {mean, whole_integral(pull)};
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
                            forgetful_tumbles / controls[tumble_rate];
  const double flipping = std::min(length, remembered);
  return {.step = {.decay = std::exp(-rate * length),
                   .push = controls[speed] * decay_integral(rate, length),
                   .noise = std::sqrt(2 * controls[diffusivity] * decay_integral(2 * rate, length)),
                   .hazard = controls[tumble_rate] * flipping * flips_per_tumble(model)},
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
