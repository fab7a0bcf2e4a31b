// The four controls, and the parts of the model that no protocol changes.
#pragma once

#include <array>
#include <string_view>

#include "numerics/numbers.hpp"

namespace tumble {

struct Controls {
  double stiffness = 0;    ///< k
  double speed = 0;        ///< v
  double diffusivity = 0;  ///< D
  double tumble_rate = 0;  ///< gamma. A tumble draws a new direction, so half of them flip it.

  bool operator==(const Controls&) const = default;
};

/// A control's name in decks, tables and files, and its place in `Controls`.
struct ControlField {
  std::string_view name;
  double Controls::*member;
  bool may_be_negative;  ///< during a protocol; no steady state has a negative control
};

inline constexpr std::array<ControlField, 4> control_fields{{
    {"stiffness", &Controls::stiffness, true},
    {"speed", &Controls::speed, true},
    {"diffusivity", &Controls::diffusivity, false},
    {"tumble_rate", &Controls::tumble_rate, false},
}};

constexpr Controls operator+(const Controls& a, const Controls& b) {
  return {a.stiffness + b.stiffness, a.speed + b.speed, a.diffusivity + b.diffusivity,
          a.tumble_rate + b.tumble_rate};
}

constexpr Controls operator*(double factor, const Controls& c) {
  return {factor * c.stiffness, factor * c.speed, factor * c.diffusivity, factor * c.tumble_rate};
}

constexpr Controls operator-(const Controls& a, const Controls& b) { return a + -1.0 * b; }

/// Whether no control of `error` is larger in size than that of `allowed`.
constexpr bool within(const Controls& error, const Controls& allowed) {
  for (const ControlField& field : control_fields) {
    const double most = allowed.*field.member;
    if (!(-most <= error.*field.member && error.*field.member <= most)) return false;
  }
  return true;
}

/// A particle of the given mobility in the trap U = k (x^2/2 + quartic x^4/4).
struct Model {
  double mobility = 1;
  double quartic = 0;

  [[nodiscard]] bool harmonic() const { return quartic == 0; }

  /// The velocity -mu U'(x) that the trap gives a particle at x.
  [[nodiscard]] double drift(double stiffness, double x) const {
    return -mobility * stiffness * x * (1 + quartic * x * x);
  }
};

/// The task of a protocol: to carry the steady state of `initial` to that of `target`.
struct Transition {
  Model model;
  Controls initial;
  Controls target;

  /// Between two states at rest, the tumble rate has no effect.
  [[nodiscard]] bool passive() const { return initial.speed == 0 && target.speed == 0; }
};

}  // namespace tumble
