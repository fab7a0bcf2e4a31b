#include "design/shortcut.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tumble {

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

}  // namespace tumble
