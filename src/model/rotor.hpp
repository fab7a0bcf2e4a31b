// A swimmer in two or three dimensions whose direction tumbles, diffuses, or both: the
// run-and-tumble and the active Brownian particle.
#pragma once

#include "model/swimmer.hpp"

namespace tumble {

/// D_r. In the plane, the angle has the variance 2 D_r t.
inline constexpr Control rotational_diffusivity{
    .name = "rotational_diffusivity", .place = 4, .turning = Turning::rate};

struct Rotor {
  std::size_t dimension;
  bool brownian;  ///< true for `abp`; it only decides which of the two rates a deck must give
  static constexpr std::optional<std::size_t> direction_count = std::nullopt;
  static constexpr double turning_share = 1;
  static constexpr std::string_view turns_are_called = "tumbles";

  [[nodiscard]] std::string_view type() const { return brownian ? "abp" : "rtp"; }

  [[nodiscard]] ControlList controls() const {
    if (brownian) return {speed, diffusivity, rotational_diffusivity, tumble_rate.made_optional()};
    return {speed, diffusivity, tumble_rate, rotational_diffusivity.made_optional()};
  }

  [[nodiscard]] double decorrelation_rate(const Controls& c) const {
    return static_cast<double>(dimension - 1) * c[rotational_diffusivity];
  }

  void add_decorrelation_gradient(const Controls& /*c*/, double weight, Controls& gradient) const {
    gradient[rotational_diffusivity] += weight * static_cast<double>(dimension - 1);
  }

  static double greatest_propulsion(double /*deviations*/) { return 1; }

  [[nodiscard]] std::optional<StateFault> fault_of(const Controls& state) const {
    if (state[diffusivity] > 0) return std::nullopt;
    if (state[speed] == 0) return without_density(speed);
    if (state[tumble_rate] + state[rotational_diffusivity] > 0) return std::nullopt;
    return without_density(brownian ? rotational_diffusivity : tumble_rate);
  }
};

}  // namespace tumble
