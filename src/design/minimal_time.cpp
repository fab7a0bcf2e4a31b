#include "design/minimal_time.hpp"

#include <fmt/format.h>

#include <cmath>

#include "design/shortcut.hpp"
#include "numerics/numbers.hpp"
#include "numerics/roots.hpp"
#include "protocol/fit.hpp"

namespace tumble {

double append_held_stiffness(Protocol& protocol, double held, double first_speed, double end) {
  const auto& [model, initial, target] = protocol.transition();
  const double begin = protocol.duration();
  const auto controls = [&, start = initial, mobility = model.mobility](double t) {
    Controls c = start;
    c[stiffness] = held;
    c[speed] = first_speed * std::exp(-mobility * (held - start[stiffness]) * (t - begin));
    return c;
  };
  FitOptions options = smooth_fit(protocol.transition());
  // The rounding error of the time limits the accuracy of a short, stiff piece that starts late.
  options.tolerance += 1e-15 * end * model.mobility * std::abs(held);
  append_fit(protocol, end, controls, options);
  return controls(end)[speed];
}

Protocol bang_bang(const Transition& transition, const Range& stiffness_range) {
  const double log_ratio = speed_log_ratio(transition, "minimal_time");
  require_room(transition, stiffness_range);
  Protocol protocol(transition);
  if (log_ratio == 0) return protocol;

  const double mobility = transition.model.mobility;
  const double k0 = transition.initial[stiffness];
  const double first = log_ratio > 0 ? stiffness_range.max : stiffness_range.min;
  const double second = log_ratio > 0 ? stiffness_range.min : stiffness_range.max;

  // The speed arrives when the integral of mu (k - k0) is G. That gives the first time from the
  // second.
  const auto first_time = [&](double second_time) {
    return (log_ratio / mobility - (second - k0) * second_time) / (first - k0);
  };
  // The thermal variance arrives when u = 1/alpha, with du/dt = 2 mu (k0 - k u), is back at 1.
  const auto hold = [&](double u, double k, double t) {
    return u * std::exp(-2 * mobility * k * t) +
           2 * mobility * k0 * decay_integral(2 * mobility * k, t);
  };
  const auto miss = [&](double second_time) {
    return std::log(hold(hold(1, first, first_time(second_time)), second, second_time));
  };

  // A negative stiffness widens the ensemble exponentially, until no solver could follow it.
  constexpr double max_widening = 1e20;
  const auto explodes = [&](double second_time) {
    return -mobility * first * first_time(second_time) > std::log(max_widening);
  };

  double second_time = 0;
  if (transition.initial[diffusivity] > 0) {
    double far = std::min(1.0, std::abs(log_ratio)) / (mobility * std::abs(second - k0));
    far = std::min(far, 1 / (mobility * k0));
    while (miss(far) * log_ratio < 0 && !explodes(far / 2)) far *= 2;
    second_time = miss(far) * log_ratio >= 0 ? find_root(miss, 0, far) : far;
  }
  if (explodes(second_time)) {
    throw ProtocolError("stiffness_range",
                        fmt::format("to {}, a stiffness of {:.6g} would have to widen the ensemble "
                                    "more than 1e20 times. Raise the minimum.",
                                    describe_change(transition), first));
  }
  const double switch_time = first_time(second_time);
  const double switch_speed =
      append_held_stiffness(protocol, first, transition.initial[speed], switch_time);
  append_held_stiffness(protocol, second, switch_speed, switch_time + second_time);
  return protocol;
}

Keys keys_of(MinimalTimeSettings& settings, const Model& /*model*/) {
  return {range_key(stiffness, settings.stiffness_range, "[0, 2]")};
}

Protocol design(const MinimalTimeSettings& settings, const DesignContext& context) {
  return bang_bang(context.transition, settings.stiffness_range.value());
}

}  // namespace tumble
