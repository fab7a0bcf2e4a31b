#include "design/minimal_work.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "design/minimal_time.hpp"
#include "design/shortcut.hpp"
#include "design/work_extremal.hpp"
#include "model/moments.hpp"
#include "numerics/roots.hpp"
#include "protocol/fit.hpp"

namespace tumble {
namespace {

/// At D = 0 the work is the integral of (dv/dt)^2, so the speed changes at a constant rate, except
/// at low speeds, where that would take the stiffness past its bound and it stays on the bound.
Protocol athermal_optimum(const Transition& transition, double duration, const Range& range) {
  const double mobility = transition.model.mobility;
  const Controls& initial = transition.initial;
  const bool slowing = transition.target[speed] < initial[speed];
  const double slow = std::min(initial[speed], transition.target[speed]);
  const double fast = std::max(initial[speed], transition.target[speed]);
  const double bound = slowing ? range.max : range.min;
  const double bound_rate = mobility * std::abs(bound - initial[stiffness]);

  double knee = slow;  // the speed at which the stiffness leaves its bound
  double held_time = 0;
  if ((fast - slow) / duration > bound_rate * slow) {
    const auto excess_time = [&](double v) {
      return (std::log(v / slow) + (fast - v) / v) / bound_rate - duration;
    };
    knee = find_root(excess_time, slow, fast);
    held_time = std::log(knee / slow) / bound_rate;
  }
  const double slope = (slowing ? -1 : 1) * (fast - knee) / (duration - held_time);
  Protocol protocol(transition);
  const auto append_ramp = [&](double first_speed, double end) {
    const auto controls = [&, begin = protocol.duration()](double t) {
      Controls c = initial;
      c[speed] = first_speed + slope * (t - begin);
      c[stiffness] -= slope / (mobility * c[speed]);
      return c;
    };
    FitOptions options = smooth_fit(transition);
    options.tolerance += 1e-15 * fast / slow;  // the rounding error of the lowest speed
    append_fit(protocol, end, controls, options);
  };
  if (slowing) {
    append_ramp(fast, duration - held_time);
    if (held_time > 0) append_held_stiffness(protocol, bound, knee, duration);
  } else {
    if (held_time > 0) append_held_stiffness(protocol, bound, slow, held_time);
    append_ramp(knee, duration);
  }
  return protocol;
}

/// Appends the part of the extremal between two nodes, with a breakpoint wherever the stiffness
/// meets or leaves a bound.
void append_segment(Protocol& protocol, const WorkProblem& problem, const ExtremalNode& from,
                    double until, double end) {
  const Transition& transition = protocol.transition();
  const double rate = transition.model.relaxation_rate(transition.initial);
  const OdeRates rates = [&](double, const OdeState& y) { return problem.rates(y); };
  std::vector<ExtremalNode> steps{from};
  integrate(rates, from.state, from.time, until, {.relative = 1e-13},
            [&](double t, const OdeState& y) {
              steps.push_back({t, y});
              return true;
            });
  const auto state = [&](double t) {
    const auto after = std::partition_point(steps.begin() + 1, steps.end(),
                                            [t](const ExtremalNode& n) { return n.time <= t; });
    return single_step(rates, (after - 1)->state, (after - 1)->time, t);
  };
  const auto controls = [&](double t) {
    const OdeState y = state(rate * t);
    Controls c = transition.initial;
    c[stiffness] *=
        std::clamp(WorkProblem::free_stiffness(y), problem.stiffness.min, problem.stiffness.max);
    c[speed] *= std::exp(y[1] - problem.log_active_share);
    return c;
  };

  std::vector<double> ends{end};
  for (const double bound : {problem.stiffness.min, problem.stiffness.max}) {
    const auto beyond = [&](double t) { return WorkProblem::free_stiffness(state(t)) - bound; };
    for (std::size_t i = 0; i + 1 < steps.size(); ++i) {
      if (beyond(steps[i].time) * beyond(steps[i + 1].time) >= 0) continue;
      ends.push_back(std::min(end, find_root(beyond, steps[i].time, steps[i + 1].time) / rate));
    }
  }
  std::sort(ends.begin(), ends.end());
  FitOptions options = smooth_fit(transition);
  // The stiffness is a sum of costates that may be far larger than it is.
  options.tolerance = 1e-10 + 1e-12 * (std::abs(from.state[2]) + std::abs(from.state[3]));
  for (const double t : ends) append_fit(protocol, t, controls, options);
}

Protocol thermal_optimum(const Transition& transition, double log_ratio, double duration,
                         const Range& range) {
  const double k0 = transition.initial[stiffness];
  const double rate = transition.model.mobility * k0;
  if (rate * duration <= -log_ratio) {
    throw ProtocolError(
        "duration", fmt::format("{:.6g} is too short to {}; any shortcut needs more than {:.6g}. "
                                "Lengthen it, or use {}.",
                                duration, describe_change(transition), -log_ratio / rate,
                                last_resort(transition.model)));
  }
  constexpr double longest = 2000;  // the number of shooting nodes grows with the duration
  if (rate * duration > longest) {
    throw ProtocolError("duration", fmt::format("minimal_work is limited to {} relaxation times, "
                                                "here {:.6g}. Shorten it, or use polynomial.",
                                                longest, longest / rate));
  }
  const Moments start = steady_second_moments(transition.model, transition.initial);
  const WorkProblem problem{
      .log_active_share = std::log(start.active_variance / start.thermal_variance) / 2,
      .log_ratio = log_ratio,
      .duration = rate * duration,
      .stiffness = {range.min / k0, range.max / k0}};
  const auto nodes = solve_extremal(problem);
  if (!nodes) {
    throw ProtocolError("duration",
                        "the search for the least work did not converge; the duration is probably "
                        "too near the least possible. Lengthen it, or use minimal_time.");
  }
  Protocol protocol(transition);
  for (std::size_t i = 1; i < nodes->size(); ++i) {
    const double until = (*nodes)[i].time;
    append_segment(protocol, problem, (*nodes)[i - 1], until,
                   i + 1 == nodes->size() ? duration : until / rate);
  }
  return protocol;
}

Protocol optimum_in_place(const MinimalWorkSettings& settings, const Transition& transition) {
  const double log_ratio = speed_log_ratio(transition, "minimal_work");
  const double duration = settings.duration;
  if (const std::optional<Range>& range = settings.stiffness_range) {
    Protocol fastest = bang_bang(transition, *range);
    if (std::abs(duration - fastest.duration()) < 1e-9 * duration) return fastest;
    if (duration < fastest.duration()) {
      throw ProtocolError(
          "duration", fmt::format("{:.6g} is too short to {} within stiffness_range; that takes "
                                  "at least {:.8g}. Lengthen it, or widen the range.",
                                  duration, describe_change(transition), fastest.duration()));
    }
  }
  if (log_ratio == 0) {
    Protocol idle(transition);
    idle.append_line(duration, transition.target, transition.target);
    return idle;
  }
  const Range range = settings.stiffness_range.value_or(Range{-HUGE_VAL, HUGE_VAL});
  if (transition.initial[diffusivity] == 0) return athermal_optimum(transition, duration, range);
  return thermal_optimum(transition, log_ratio, duration, range);
}

}  // namespace

Keys keys_of(MinimalWorkSettings& settings, const Model& /*model*/) {
  return {{"duration", holds::Positive{&settings.duration}, example_duration},
          range_key(stiffness, settings.stiffness_range)};
}

Protocol design(const MinimalWorkSettings& settings, const DesignContext& context) {
  return with_cheapest_transport(optimum_in_place(settings, in_place(context.transition)),
                                 context.transition);
}

}  // namespace tumble
