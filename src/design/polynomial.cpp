// The density keeps its shape, with thermal variance s = D / (r alpha) and active width v / r,
// where the rate r goes smoothly from the first mu k to the last, and every rate of turning in
// proportion. The paper is the case of constant r and D. docs/methods/shortcuts.md derives it.
#include "design/polynomial.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "design/shortcut.hpp"
#include "numerics/numbers.hpp"
#include "numerics/ode.hpp"
#include "numerics/roots.hpp"
#include "protocol/fit.hpp"

namespace tumble {
namespace {

double bump_slope(double u) { return 60 * u * (1 - u) * (1 - 2 * u); }

class Polynomial {
 public:
  explicit Polynomial(const Transition& transition)
      : transition_(transition),
        first_rate_(transition.model.relaxation_rate(transition.initial)),
        last_rate_(transition.model.relaxation_rate(transition.target)) {
    const auto& [model, initial, target] = transition;
    if (initial[diffusivity] > 0)
      log_heating_ = std::log(target[diffusivity] / initial[diffusivity]);
    if (initial[speed] > 0) {  // G = ln(lambda_start / lambda_end)
      log_ratio_ = std::log(initial[speed] / target[speed]) +
                   (std::log(last_rate_ / first_rate_) + log_heating_) / 2;
    }
  }

  [[nodiscard]] double mean_rate() const { return (first_rate_ + last_rate_) / 2; }

  /// At this duration alpha touches zero, and the stiffness diverges. 15/8 is bump(1/2).
  [[nodiscard]] double least_duration() const {
    return std::max(0.0, -15.0 / 8 * log_ratio_ / mean_rate());
  }

  [[nodiscard]] Protocol build(double duration) const {
    const bool heats_from_zero =
        transition_.initial[diffusivity] == 0 && transition_.target[diffusivity] > 0;
    const double tilt = heats_from_zero ? heating_tilt(duration) : 0;
    Protocol protocol(transition_);
    append_fit(
        protocol, duration,
        [&](double t) {
          Controls c = controls(t / duration, duration);
          if (heats_from_zero) c[diffusivity] = heating(t / duration, tilt);
          return c;
        },
        smooth_fit(transition_));
    return protocol;
  }

 private:
  [[nodiscard]] Controls controls(double u, double duration) const {
    const auto& [model, initial, target] = transition_;
    const double amplitude = log_ratio_ / (mean_rate() * duration);
    // Where alpha dips, write it about its minimum, so that it does not cancel.
    const double alpha =
        amplitude >= 0
            ? 1 + amplitude * bump(u)
            : (1 + amplitude * bump(0.5)) - 30 * amplitude * square(u - 0.5) * (0.25 + u * (1 - u));
    const double rate_change = last_rate_ - first_rate_;
    const double rate = first_rate_ + rate_change * ramp(u);
    const double heating = std::exp(log_heating_ * ramp(u));
    const double narrowing =  // -d(ln s)/du
        amplitude * bump_slope(u) / alpha + (rate_change / rate - log_heating_) * bump(u);
    const double excess = amplitude * duration * ramp(u) * (first_rate_ + rate) / 2;
    // On the same ramp, the rates of turning keep step with r.
    Controls c = initial + ramp(u) * (target - initial);
    for (const Control& control : model.controls) {
      if (control.turning != Turning::time || initial[control] == target[control]) continue;
      c[control] = 1 / std::lerp(1 / initial[control], 1 / target[control], ramp(u));
    }
    c[stiffness] = (rate * alpha + narrowing / (2 * duration)) / model.mobility;
    c[speed] =
        initial[speed] * std::sqrt(heating * rate / (first_rate_ * alpha)) * std::exp(-excess);
    c[diffusivity] = initial[diffusivity] * heating;
    return c;
  }

  /// From D = 0 the thermal part has no width to rescale. The other controls are then those of
  /// D = 0, and the diffusivity follows this curve, whose tilt is chosen so that s ends on its
  /// target.
  [[nodiscard]] double heating(double u, double tilt) const {
    return transition_.target[diffusivity] * ramp(u) * std::exp(tilt * square(1 - u));
  }

  [[nodiscard]] double heating_tilt(double duration) const {
    const double wanted = transition_.target[diffusivity] / last_rate_;
    // In a slow protocol k is near its ramp, so only the last 200 relaxation times can matter.
    const double start = std::max(0.0, 1 - 200 / (std::min(first_rate_, last_rate_) * duration));
    const auto miss = [&](double tilt) {
      const auto rates = [&](double u, const OdeState& s) {
        const double rate = transition_.model.relaxation_rate(controls(u, duration));
        return OdeState{2 * duration * (heating(u, tilt) / wanted - rate * s[0])};
      };
      return std::log(integrate(rates, {}, start, 1, {.relative = 1e-13, .floor = {1e-3}})[0]);
    };
    const bool too_cold = miss(0) < 0;
    for (int doublings = 0; doublings < 10; ++doublings) {
      const double far = std::ldexp(too_cold ? 1 : -1, doublings);
      if ((miss(far) < 0) != too_cold)
        return find_root(miss, std::min(far, 0.0), std::max(far, 0.0));
    }
    throw ProtocolError("duration",
                        fmt::format("no smooth change of the diffusivity reaches the target from "
                                    "diffusivity 0 in this time. Use {}.",
                                    last_resort(transition_.model)));
  }

  Transition transition_;
  double first_rate_;
  double last_rate_;
  double log_heating_ = 0;
  double log_ratio_ = 0;
};

void require_reachable(const Transition& transition) {
  const auto& [model, initial, target] = transition;
  require_stiffness(transition, "polynomial");
  require_speeds_alike(transition, "polynomial");
  std::vector<std::string> shapes;
  std::vector<std::string> needs;
  for (const Control& control : model.controls) {
    if (!control.idle_at_rest() || transition.passive()) continue;
    const bool is_rate = control.turning == Turning::rate;
    const double needed = is_rate ? initial[control] * target[stiffness] / initial[stiffness]
                                  : initial[control] * initial[stiffness] / target[stiffness];
    if (std::abs(target[control] - needed) <= 1e-9 * needed) continue;
    shapes.push_back(shape_number(control));
    needs.push_back(fmt::format("{} {:.12g}, not {:.12g}", control.name, needed, target[control]));
  }
  if (!needs.empty()) {
    throw ProtocolError(
        "type",
        fmt::format("polynomial keeps the shape of the density, so it joins only states of "
                    "equal {}; this target would need {}. Use {}.",
                    fmt::join(shapes, " and "), fmt::join(needs, ", and "), last_resort(model)));
  }
  if (initial[diffusivity] > 0 && target[diffusivity] == 0) {
    throw ProtocolError(
        "type",
        fmt::format("no finite stiffness removes all thermal spread in a finite time, so no "
                    "shortcut ends at diffusivity 0. Use quench or {}.",
                    last_resort(model)));
  }
}

bool keeps_within(const Protocol& protocol, const Range& allowed) {
  const Range used = protocol.range(stiffness);
  return allowed.contains(used.min) && allowed.contains(used.max);
}

/// The longer the protocol, the closer the stiffness stays to its end values, so bisection works.
double shortest_duration(const Polynomial& polynomial, const Range& allowed) {
  const auto fits = [&](double duration) {
    try {
      return keeps_within(polynomial.build(duration), allowed);
    } catch (const ProtocolError&) {
      return false;  // so near the least duration that the stiffness all but diverges
    }
  };
  double too_short = polynomial.least_duration();
  double enough = 2 * too_short + 1 / polynomial.mean_rate();
  while (!fits(enough)) {
    too_short = enough;
    enough *= 2;
    if (enough * polynomial.mean_rate() > 1e6) {
      throw ProtocolError("stiffness_range",
                          fmt::format("no polynomial protocol stays within [{:.6g}, {:.6g}]; the "
                                      "range must reach below and above the initial and the target "
                                      "stiffness. Widen it.",
                                      allowed.min, allowed.max));
    }
  }
  for (int halvings = 0; halvings < 100 && enough - too_short > 1e-11 * enough; ++halvings) {
    const double middle = (too_short + enough) / 2;
    (fits(middle) ? enough : too_short) = middle;
  }
  return enough;
}

Protocol polynomial_in_place(const PolynomialSettings& settings, const Transition& transition) {
  require_reachable(transition);
  const Polynomial polynomial(transition);
  const std::optional<Range>& allowed = settings.stiffness_range;
  if (!settings.duration) {
    if (!allowed) {
      throw ProtocolError("duration",
                          "'shortest' needs a stiffness_range. Add one, as [min, max].");
    }
    if (transition.initial[speed] == transition.target[speed] &&
        other_change(transition) == nullptr)
      return Protocol(transition);
    return polynomial.build(shortest_duration(polynomial, *allowed));
  }

  const double duration = *settings.duration;
  if (duration <= polynomial.least_duration()) {
    throw ProtocolError(
        "duration", fmt::format("{:.6g} is too short to {}; a polynomial protocol needs more "
                                "than {:.6g}. Lengthen it, or use minimal_time or {}.",
                                duration, describe_change(transition), polynomial.least_duration(),
                                last_resort(transition.model)));
  }
  Protocol protocol = polynomial.build(duration);
  if (allowed && !keeps_within(protocol, *allowed)) {
    const Range used = protocol.range(stiffness);
    throw ProtocolError(
        "duration",
        fmt::format("in {:.6g} the stiffness spans [{:.6g}, {:.6g}], which leaves stiffness_range; "
                    "that range needs at least {:.8g}. Lengthen it, or write 'duration: shortest'.",
                    duration, used.min, used.max, shortest_duration(polynomial, *allowed)));
  }
  return protocol;
}

}  // namespace

Keys keys_of(PolynomialSettings& settings, const Model& /*model*/) {
  return {{"duration", holds::OptionalPositive{&settings.duration, "shortest"}, example_duration},
          range_key(stiffness, settings.stiffness_range)};
}

Protocol design(const PolynomialSettings& settings, const DesignContext& context) {
  const Transition& transition = context.transition;
  const Protocol protocol = polynomial_in_place(settings, in_place(transition));
  if (protocol.duration() == 0 && transition.initial[center] != transition.target[center])
    throw ProtocolError("duration",
                        "nothing limits how fast the center may move, so no protocol is the "
                        "shortest. Give a time.");
  return with_smooth_transport(protocol, transition);
}

}  // namespace tumble
