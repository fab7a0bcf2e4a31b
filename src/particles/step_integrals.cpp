#include "particles/step_integrals.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/numbers.hpp"
#include "numerics/quadrature.hpp"
#include "particles/traits.hpp"

namespace tumble {
namespace {

/// After this many tumbles, on average, a particle has forgotten its direction to rounding.
constexpr double forgetful_tumbles = 40;

/// After this many relaxation times, a position has decayed to rounding: exp(-40) is 4e-18.
constexpr double forgetful_relaxations = 40;

/// Up to this mu k h, a step at constant controls is kept as a series, which the kernel sums more
/// quickly than it evaluates an exponential.
constexpr double longest_series_step = 1.5;

/// Terms below this share of a series are dropped. They are near the rounding error of its fit.
constexpr double negligible_term = 1e-13;

std::vector<double> trimmed(const StepSeries& series) {
  const double negligible = negligible_term * total_size(series);
  std::size_t terms = series.size();
  while (terms > 1 && std::abs(series[terms - 1]) <= negligible) --terms;
  return {series.begin(), series.begin() + static_cast<std::ptrdiff_t>(terms)};
}

}  // namespace

std::optional<StepIntegrals> integrate_step(const Model& model, double length,
                                            const StepControls& controls, const Controls& scale) {
  const double half = length / 2;  // dt/du
  const double flips = model.turning_share();
  const auto c = at_nodes(controls);
  const StepSeries phi_to_end =
      integral_to_end(fit_series([&](auto j) { return half * model.mobility * c[j][stiffness]; }));
  const auto decay = decay_at_nodes(phi_to_end);
  StepSeries swim = fit_series([&](auto j) { return half * c[j][speed] * decay[j]; });
  const StepSeries noise =
      fit_series([&](auto j) { return half * 2 * c[j][diffusivity] * square(decay[j]); });
  StepSeries hazard = fit_series([&](auto j) { return length * flips * c[j][tumble_rate]; });
  if (!converged(swim, half * scale[speed]) || !converged(noise, half * scale[diffusivity]))
    return std::nullopt;
  swim = integral_to_end(swim);

  const double phi = value_at(phi_to_end, -1);
  const double late_phi = value_at(phi_to_end, 0);
  const double cubic = 2 * trap_traits(model).cubic;
  StepIntegrals result{.step = {.decay = std::exp(-phi),
                                .swim = value_at(swim, -1),
                                .noise = std::sqrt(std::max(0.0, whole_integral(noise))),
                                .cubic_before = cubic * (phi - late_phi),
                                .cubic_after = cubic * late_phi},
                       .series = trimmed(swim),
                       .held_stiffness = phi / (model.mobility * length)};
  result.step.swim_terms = static_cast<std::uint16_t>(result.series.size());
  if (total_size(swim) == 0) {  // at rest it does not matter when the flips come
    hazard = {std::min(whole_integral(hazard) / 2, flips * forgetful_tumbles)};
  }
  set_flips(result, trimmed(hazard));
  return result;
}

ActiveWorkWeights integrate_active_work(const Model& model, double length,
                                        const StepControls& controls) {
  ActiveWorkWeights weights;
  for (const auto& [u, weight] : gauss_rule<16>()) {
    const Controls c = controls(u);
    const double drag = weight * length * square(c[speed]) / model.mobility;
    const double force = weight * length * c[speed] * c[stiffness];
    weights.drag_before += (1 - u) * drag;
    weights.drag_after += u * drag;
    weights.force_before += (1 - u) * force;
    weights.force_after += u * force;
  }
  return weights;
}

CenterMotion integrate_center_motion(const Model& model, double length,
                                     const StepControls& controls, double first_center) {
  const auto c = at_nodes(controls);
  const auto relaxation = [&](auto j) { return length / 2 * model.relaxation_rate(c[j]); };
  const auto displacement = [&](auto j) { return c[j][center] - first_center; };
  const double mean = whole_integral(fit_series(displacement)) / 2;
  const auto decay = decay_at_nodes(integral_to_end(fit_series(relaxation)));
  const auto shift = [&](auto j) { return decay[j] * relaxation(j) * (displacement(j) - mean); };
  return {mean, whole_integral(fit_series(shift))};
}

double trap_memory_time(const Model& model, const Controls& controls) {
  return controls[stiffness] > 0 ? forgetful_relaxations / model.relaxation_rate(controls)
                                 : HUGE_VAL;
}

StepIntegrals integrate_constant_step(const Model& model, double length, const Controls& controls) {
  const double rate = model.relaxation_rate(controls);
  const auto constant = [&](double) { return controls; };
  if (std::abs(rate) * length < longest_series_step)
    return integrate_step(model, length, constant, {}).value();
  // Earlier flips than these leave no trace, in the position or in the direction.
  const double remembered = (controls[speed] == 0 ? 0 : trap_memory_time(model, controls)) +
                            forgetful_tumbles / controls[tumble_rate];
  const double flip_time = std::min(length, remembered);
  return {.step = {.decay = std::exp(-rate * length),
                   .swim = controls[speed] * decay_integral(rate, length),
                   .noise = std::sqrt(2 * controls[diffusivity] * decay_integral(2 * rate, length)),
                   .hazard = controls[tumble_rate] * flip_time * model.turning_share()},
          .series = {controls[speed] / rate, rate * flip_time / 2},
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
