#include "particles/propulsion_moments.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/numbers.hpp"

namespace tumble {
namespace {

/// A part of a step, over which the position decays by the given factor.
struct Substep {
  PropulsionMoments propulsion;
  double decay = 1;
};

/// The moments of two consecutive substeps.
Substep compose(const Substep& first, const Substep& second) {
  const PropulsionMoments& a = first.propulsion;
  const PropulsionMoments& b = second.propulsion;
  const double carried = second.decay * a.covariance + b.swim * a.innovation;
  return {{.swim = second.decay * a.swim + b.swim * a.correlation,
           .correlation = a.correlation * b.correlation,
           .innovation = square(b.correlation) * a.innovation + b.innovation,
           .covariance = b.correlation * carried + b.covariance,
           .swim_variance = square(second.decay) * a.swim_variance +
                            b.swim * (second.decay * a.covariance + carried) + b.swim_variance},
          first.decay * second.decay};
}

/// For a substep that is short enough for one series. The noise dW that e gains at some time
/// remains in it at the end by the factor `correlation`, and displaces the particle by
/// `to_come`.
std::optional<Substep> integrate_substep(const Model& model, double length,
                                         const StepControls& controls, double speed_scale) {
  const double half = length / 2;
  const auto c = at_nodes(controls);
  const auto relaxation = [&](auto j) { return half * model.relaxation_rate(c[j]); };
  const auto turning = [&](auto j) { return half * model.decorrelation_rate(c[j]); };
  const StepSeries turning_series = fit_series(turning);
  const StepSeries relaxation_to_end = integral_to_end(fit_series(relaxation));
  const StepSeries decorrelation_to_end = integral_to_end(turning_series);
  const auto decay = decay_at_nodes(relaxation_to_end);
  const auto correlation = decay_at_nodes(decorrelation_to_end);
  StepSeries swim =
      fit_series([&](auto j) { return half * c[j][speed] * (decay[j] / correlation[j]); });
  if (!converged(swim, half * speed_scale) || !converged(turning_series, 1)) return std::nullopt;
  swim = integral_to_end(swim);

  const auto to_come =
      tabulate([&](auto j) { return correlation[j] * value_at(swim, chebyshev_node(j)); });
  const auto covariance = [&](auto j) { return 2 * turning(j) * to_come[j] * correlation[j]; };
  const auto variance = [&](auto j) { return 2 * turning(j) * square(to_come[j]); };
  const double decorrelation = value_at(decorrelation_to_end, -1);
  return Substep{{.swim = std::exp(-decorrelation) * value_at(swim, -1),
                  .correlation = std::exp(-decorrelation),
                  .innovation = -std::expm1(-2 * decorrelation),
                  .covariance = whole_integral(fit_series(covariance)),
                  .swim_variance = whole_integral(fit_series(variance))},
                 std::exp(-value_at(relaxation_to_end, -1))};
}

double fastest_rate(const Model& model, const Controls& c) {
  return std::abs(model.relaxation_rate(c)) + model.decorrelation_rate(c);
}

}  // namespace

std::optional<PropulsionMoments> integrate_propulsion(const Model& model, double length,
                                                      const StepControls& controls,
                                                      const Controls& scale) {
  const auto samples = at_nodes(controls);
  double fastest = 0;
  double top_speed = 0;
  for (const Controls& c : samples) {
    fastest = std::max(fastest, fastest_rate(model, c));
    top_speed = std::max(top_speed, std::abs(c[speed]));
  }
  const StepSeries turning =
      fit_series([&](auto j) { return model.decorrelation_rate(samples[j]) * length / 2; });
  if (total_size(turning) == 0) return PropulsionMoments{};
  if (top_speed == 0 && converged(turning, 1)) {
    const double decorrelation = whole_integral(turning);
    return PropulsionMoments{.correlation = std::exp(-decorrelation),
                             .innovation = -std::expm1(-2 * decorrelation)};
  }
  // The step was chosen by the rates at three times, so there is a margin for those between them.
  if (fastest * length > 4 * most_decorrelation_times) return std::nullopt;
  const int parts = 1 + static_cast<int>(fastest * length);
  Substep whole;
  for (int i = 0; i < parts; ++i) {
    const auto part = integrate_substep(
        model, length / parts, [&](double u) { return controls((i + u) / parts); }, scale[speed]);
    if (!part) return std::nullopt;
    whole = compose(whole, *part);
  }
  return whole.propulsion;
}

PropulsionMoments integrate_constant_propulsion(const Model& model, double length,
                                                const Controls& controls) {
  if (model.decorrelation_rate(controls) == 0) return {};
  const int doublings =
      std::max(0, 1 + std::ilogb(std::max(fastest_rate(model, controls) * length, 0.5)));
  Substep whole = integrate_substep(
                      model, std::ldexp(length, -doublings), [&](double) { return controls; }, 0)
                      .value();
  for (int i = 1; i <= doublings; ++i) {
    whole = compose(whole, whole);
    // Squaring a factor near 1 would double its rounding error each time.
    const double time = std::ldexp(length, i - doublings);
    whole.decay = std::exp(-model.relaxation_rate(controls) * time);
    whole.propulsion.correlation = std::exp(-model.decorrelation_rate(controls) * time);
  }
  return whole.propulsion;
}

}  // namespace tumble
