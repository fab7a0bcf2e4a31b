#include "particles/wander.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/numbers.hpp"

namespace tumble {
namespace {

/// A part of a step, over which the position decays by the given factor.
struct Stretch {
  Wander wander;
  double decay = 1;
};

Stretch in_turn(const Stretch& first, const Stretch& second) {
  const Wander& a = first.wander;
  const Wander& b = second.wander;
  const double carried = second.decay * a.push_covariance + b.push * a.renewal;
  return {
      {.push = second.decay * a.push + b.push * a.memory,
       .memory = a.memory * b.memory,
       .renewal = square(b.memory) * a.renewal + b.renewal,
       .push_covariance = b.memory * carried + b.push_covariance,
       .push_variance = square(second.decay) * a.push_variance +
                        b.push * (second.decay * a.push_covariance + carried) + b.push_variance},
      first.decay * second.decay};
}

/// The propulsion gains fresh noise, of variance 2 Gamma dt. What it gains at one time is left in
/// it at the end by the factor `memory`, and has pushed the particle by `push_to_come`.
std::optional<Stretch> brief_stretch(const Model& model, double length,
                                     const StepControls& controls, double speed_scale) {
  const double half = length / 2;
  StepSeries relaxation{};
  StepSeries turning{};
  StepSeries push{};
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    const Controls c = controls((1 + chebyshev_node(j)) / 2);
    relaxation[j] = half * model.relaxation_rate(c);
    turning[j] = half * model.decorrelation_rate(c);
    push[j] = half * c[speed];
  }
  const StepSeries turning_series = chebyshev_series(turning);
  const StepSeries relaxing = integral_to_end(chebyshev_series(relaxation));
  const StepSeries forgetting = integral_to_end(turning_series);
  StepSeries memory{};
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    memory[j] = std::exp(-value_at(forgetting, chebyshev_node(j)));
    push[j] *= std::exp(-value_at(relaxing, chebyshev_node(j))) / memory[j];
  }
  push = chebyshev_series(push);
  if (!converged(push, half * speed_scale) || !converged(turning_series, 1)) return std::nullopt;
  push = integral_to_end(push);

  StepSeries covariance{};
  StepSeries variance{};
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    const double push_to_come = memory[j] * value_at(push, chebyshev_node(j));
    covariance[j] = 2 * turning[j] * push_to_come * memory[j];
    variance[j] = 2 * turning[j] * square(push_to_come);
  }
  const double forgotten = value_at(forgetting, -1);
  return Stretch{
      {std::exp(-forgotten) * value_at(push, -1), std::exp(-forgotten), -std::expm1(-2 * forgotten),
       whole_integral(covariance), whole_integral(variance)},
      std::exp(-value_at(relaxing, -1))};
}

double fastest_rate(const Model& model, const Controls& c) {
  return std::abs(model.relaxation_rate(c)) + model.decorrelation_rate(c);
}

}  // namespace

std::optional<Wander> integrate_wander(const Model& model, double length,
                                       const StepControls& controls, const Controls& scale) {
  double fastest = 0;
  double swiftest = 0;
  StepSeries turning{};
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    const Controls c = controls((1 + chebyshev_node(j)) / 2);
    turning[j] = model.decorrelation_rate(c) * length / 2;
    fastest = std::max(fastest, fastest_rate(model, c));
    swiftest = std::max(swiftest, std::abs(c[speed]));
  }
  turning = chebyshev_series(turning);
  if (total_size(turning) == 0) return Wander{};
  if (swiftest == 0 && converged(turning, 1)) {
    const double forgotten = value_at(integral_to_end(turning), -1);
    return Wander{.memory = std::exp(-forgotten), .renewal = -std::expm1(-2 * forgotten)};
  }
  if (fastest * length > 4 * most_wandering) return std::nullopt;
  const int parts = 1 + static_cast<int>(fastest * length);
  Stretch whole;
  for (int i = 0; i < parts; ++i) {
    const auto part = brief_stretch(
        model, length / parts, [&](double u) { return controls((i + u) / parts); }, scale[speed]);
    if (!part) return std::nullopt;
    whole = in_turn(whole, *part);
  }
  return whole.wander;
}

Wander integrate_constant_wander(const Model& model, double length, const Controls& controls) {
  if (model.decorrelation_rate(controls) == 0) return {};
  const int doublings =
      std::max(0, 1 + std::ilogb(std::max(fastest_rate(model, controls) * length, 0.5)));
  Stretch whole = brief_stretch(
                      model, std::ldexp(length, -doublings), [&](double) { return controls; }, 0)
                      .value();
  for (int i = 1; i <= doublings; ++i) {
    whole = in_turn(whole, whole);
    // Squaring a factor near 1 would double its rounding error each time.
    const double time = std::ldexp(length, i - doublings);
    whole.decay = std::exp(-model.relaxation_rate(controls) * time);
    whole.wander.memory = std::exp(-model.decorrelation_rate(controls) * time);
  }
  return whole.wander;
}

}  // namespace tumble
