// The trap U = k (x - c)^2/2, which has closed forms, and for which the shortcuts are made.
#pragma once

#include "model/trap.hpp"

namespace tumble {

struct HarmonicTrap {
  static constexpr bool linear_force = true;
  static constexpr bool single_well = true;

  static std::string_view type() { return "harmonic"; }
  static ControlList controls() { return {stiffness}; }
  static std::string formula() { return "stiffness*(x - center)^2/2"; }

  static double drift(double mobility, const Controls& c, double x) {
    return -mobility * c[stiffness] * x;
  }

  static double energy_per_stiffness(double x2, double /*x4*/) { return x2 / 2; }
  static double force_per_stiffness(double x, double /*x3*/) { return x; }
  static double excess_curvature(double /*x*/) { return 0; }
  static double excess_curvature_over(double /*x*/, double /*z*/) { return 0; }
};

}  // namespace tumble
