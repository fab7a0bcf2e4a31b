// The trap U = k (x^2/2 + quartic x^4/4), where x counts from its centre.
#pragma once

#include <fmt/format.h>

#include <string>

#include "model/trap.hpp"

namespace tumble {

struct QuarticTrap {
  double quartic;  ///< positive
  static constexpr bool linear_force = false;
  static constexpr bool single_well = true;

  static std::string_view type() { return "quartic"; }
  static ControlList controls() { return {stiffness}; }

  [[nodiscard]] std::string formula() const {
    return fmt::format("stiffness*((x - center)^2/2 + {}*(x - center)^4/4)", quartic);
  }

  [[nodiscard]] double drift(double mobility, const Controls& c, double x) const {
    return -mobility * c[stiffness] * x * (1 + quartic * x * x);
  }

  [[nodiscard]] double energy_per_stiffness(double x2, double x4) const {
    return x2 / 2 + quartic * x4 / 4;
  }

  [[nodiscard]] double force_per_stiffness(double x, double x3) const { return x + quartic * x3; }

  [[nodiscard]] double excess_curvature(double x) const { return 3 * quartic * x * x; }

  [[nodiscard]] double excess_curvature_over(double x, double z) const {
    return quartic * (3 * x * x + 2 * x * z + z * z / 2);
  }
};

}  // namespace tumble
