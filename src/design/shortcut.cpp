#include "design/shortcut.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "scales/trajectory.hpp"

namespace tumble {
namespace {

/// Adds a moving centre to a protocol. `share` gives the fraction of its displacement that the
/// centre has covered, from the time and the other controls.
Protocol with_center(const Protocol& protocol, const Transition& transition,
                     const std::function<double(double, const Controls&)>& share) {
  const double first = transition.initial[center];
  const double displacement = transition.target[center] - first;
  FitOptions options = smooth_fit(transition);
  options.tolerance = 1e-10;  // `share` may come from an ODE, and is less exact than a formula
  options.floor[center] = std::abs(displacement);
  Protocol moving(transition);
  for (std::size_t piece = 0; piece < protocol.last_piece(); ++piece) {
    const auto controls = [&](double t) {
      Controls c = protocol.at(piece, t);
      c[center] = first + displacement * share(t, c);
      return c;
    };
    append_fit(moving, protocol.end(piece), controls, options);
  }
  return moving;
}

/// The same protocol, with the fraction of its time that has passed in place of the centre.
Protocol with_clock(const Protocol& protocol, Transition transition) {
  transition.initial[center] = 0;
  transition.target[center] = 1;
  return with_center(protocol, transition,
                     [&](double t, const Controls&) { return t / protocol.duration(); });
}

}  // namespace

void require_stiffness(const Transition& transition, std::string_view type) {
  if (transition.initial[stiffness] > 0 && transition.target[stiffness] > 0) return;
  throw ProtocolError(
      "type",
      fmt::format(
          "{} is designed for a harmonic trap, so it needs a potential with a control named "
          "'stiffness', which is positive in both states. Use quench, optimized, formula or table.",
          type));
}

void require_speeds_alike(const Transition& transition, std::string_view type) {
  if ((transition.initial[speed] > 0) == (transition.target[speed] > 0)) return;
  throw ProtocolError(
      "type", fmt::format("{} cannot {} at speed 0: it rescales the active part of the density, "
                          "which takes a time that grows as ln(v_start/v_end). Use quench or "
                          "{}, or a small positive speed.",
                          type, transition.initial[speed] > 0 ? "end" : "start",
                          last_resort(transition.model)));
}

const Control* other_change(const Transition& transition) {
  for (const Control& control : transition.model.controls) {
    if (control == speed || (control.idle_at_rest() && transition.passive())) continue;
    if (transition.initial[control] != transition.target[control]) return &control;
  }
  return nullptr;
}

double speed_log_ratio(const Transition& transition, std::string_view type) {
  require_stiffness(transition, type);
  if (const Control* other = other_change(transition)) {
    if (*other == center)
      throw ProtocolError(
          "type", fmt::format("{} cannot move the center. Use polynomial or minimal_work.", type));
    const ControlList& controls = transition.model.controls;
    const Control& turning =
        other->idle_at_rest() ? *other : *std::ranges::find_if(controls, &Control::idle_at_rest);
    const std::string condition =
        transition.passive() ? "" : " if " + shape_number(turning) + " stays the same";
    throw ProtocolError(
        "type",
        fmt::format(
            "{} changes the speed alone, but the target changes {}. Use polynomial{}, or else {}.",
            type, other->name, condition, last_resort(transition.model)));
  }
  require_speeds_alike(transition, type);
  return transition.passive() ? 0 : std::log(transition.initial[speed] / transition.target[speed]);
}

void require_room(const Transition& transition, const Range& stiffness_range) {
  const double k0 = transition.initial[stiffness];
  const double change = transition.target[speed] - transition.initial[speed];
  const bool thermal = transition.initial[diffusivity] > 0 && change != 0;
  const bool needs_stiffer = thermal || change < 0;
  const bool needs_softer = thermal || change > 0;
  const bool top = needs_stiffer ? stiffness_range.max > k0 : stiffness_range.max >= k0;
  const bool bottom = needs_softer ? stiffness_range.min < k0 : stiffness_range.min <= k0;
  if (top && bottom) return;
  throw ProtocolError(
      "stiffness_range",
      fmt::format("[{:.6g}, {:.6g}] leaves no room to {}; the {} the initial "
                  "stiffness {:.6g}. Widen the range.",
                  stiffness_range.min, stiffness_range.max, describe_change(transition),
                  top ? "minimum must be below" : "maximum must be above", k0));
}

FitOptions smooth_fit(const Transition& transition) {
  FitOptions options;
  options.floor[stiffness] = transition.initial[stiffness];  // the one control that crosses zero
  options.floor[diffusivity] = 1e-3 * transition.target[diffusivity];  // it may start at zero
  return options;
}

std::string shape_number(const Control& turning) {
  return fmt::format("mobility * stiffness {} {}", turning.turning == Turning::rate ? '/' : '*',
                     turning.name);
}

std::string describe_change(const Transition& transition) {
  const double from = transition.initial[speed];
  const double to = transition.target[speed];
  if (other_change(transition) != nullptr || from == to) return "reach the target";
  return fmt::format("{} the speed from {:.6g} to {:.6g}", to > from ? "raise" : "lower", from, to);
}

Transition in_place(Transition transition) {
  transition.target[center] = transition.initial[center];
  return transition;
}

/// The centre is ramp(u) + A mu k bump(u). By the factor k, its second term pushes forward whatever
/// the sign of the stiffness, so some A always makes up for the lag behind the first.
Protocol with_smooth_transport(const Protocol& protocol, const Transition& transition) {
  if (transition.initial[center] == transition.target[center]) return protocol;
  const Model& model = transition.model;
  const double duration = protocol.duration();
  const double rate = model.relaxation_rate(transition.target);
  // The lag behind the ramp, and what the second term does about it.
  const auto rates = [&](const Drive& drive, const OdeState& y) {
    const double now = model.relaxation_rate(drive.controls);
    const double velocity = bump(drive.controls[center]);
    return OdeState{velocity / duration - now * y[0],
                    square(now / rate) * velocity / duration - now * y[1]};
  };
  const Protocol clocked = with_clock(protocol, transition);
  const double small = 1e-2 * std::pow(std::max(1.0, rate * duration), -2);
  const OdeState end =
      Trajectory(clocked, {{}, {small, small}, rates, {}}, 0, duration).at(duration);
  const double lead = end[0] / (end[1] * square(rate) * duration);
  return with_center(protocol, transition, [&](double t, const Controls& now) {
    return ramp(t / duration) + lead * model.relaxation_rate(now) * bump(t / duration);
  });
}

Protocol with_cheapest_transport(const Protocol& protocol, const Transition& transition) {
  if (transition.initial[center] == transition.target[center]) return protocol;
  const double duration = protocol.duration();
  // The centre leads the mean by its velocity over mu k. If k comes near zero, the velocity falls
  // as k^2 below the stiffness `weak`, which keeps that lead finite.
  const bool reaches_zero = protocol.range(stiffness).min < 1e-3 * transition.initial[stiffness];
  const double weak = reaches_zero ? 0.02 * transition.initial[stiffness] : 0;
  const auto velocity_over_stiffness = [&](const Controls& c) {
    return c[stiffness] / std::max(square(c[stiffness]), square(weak));
  };
  const auto rates = [&](const Drive& drive, const OdeState&) {
    return OdeState{drive.controls[stiffness] * velocity_over_stiffness(drive.controls) / duration};
  };
  const Trajectory travelled(protocol, {{}, {1e-3}, rates, {}}, 0, duration);
  const double whole = travelled.at(duration)[0];
  if (whole < 1e-3)
    throw ProtocolError("stiffness_range",
                        "the stiffness stays so near zero that the trap cannot move the ensemble. "
                        "Raise the minimum, or lengthen the duration.");
  return with_center(protocol, transition, [&](double t, const Controls& c) {
    return (travelled.at(t)[0] +
            velocity_over_stiffness(c) / (transition.model.mobility * duration)) /
           whole;
  });
}

}  // namespace tumble
