// The trap U = k (x - c)^2/2, which has closed forms, and for which the shortcuts are made.
#pragma once

#include "model/controls.hpp"

namespace tumble {

/// k
inline constexpr Control stiffness{.name = "stiffness",
                                   .place = 0,
                                   .in_state = Sign::positive,
                                   .in_range = Sign::any,
                                   .in_protocol = Sign::any};

/// c, along x. A model has it only if its deck makes use of it.
inline constexpr Control center{.name = "center",
                                .place = 6,
                                .in_state = Sign::any,
                                .in_range = Sign::any,
                                .in_protocol = Sign::any,
                                .optional = true};

/// Every trap that is built in has these members. It is round about its centre, from which x
/// counts.
struct HarmonicTrap {
  static std::string_view type() { return "harmonic"; }
  static ControlList controls() { return {stiffness}; }

  /// The velocity -mu U'(x) that the trap gives a particle at x.
  static double drift(double mobility, const Controls& c, double x) {
    return -mobility * c[stiffness] * x;
  }

  /// U/k from x^2 and x^4. It is linear in them, so their means give its mean.
  static double energy_per_stiffness(double x2, double /*x4*/) { return x2 / 2; }

  /// U'/k from x and x^3, likewise.
  static double force_per_stiffness(double x, double /*x3*/) { return x; }

  /// U''/k - 1 at x.
  static double excess_curvature(double /*x*/) { return 0; }

  /// The same for the parabola that touches U at x, and meets it again at x + z.
  static double excess_curvature_over(double /*x*/, double /*z*/) { return 0; }
};

}  // namespace tumble
