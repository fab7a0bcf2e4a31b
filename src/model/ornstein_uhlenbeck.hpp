// The active Ornstein-Uhlenbeck particle. Each component of its propulsion is a Gaussian process
// of variance 1/d, so v is the root mean square of its swim speed.
#pragma once

#include "model/swimmer.hpp"

namespace tumble {

/// tau_p
inline constexpr Control persistence_time{.name = "persistence_time",
                                          .place = 5,
                                          .in_state = Sign::positive,
                                          .in_range = Sign::positive,
                                          .in_protocol = Sign::positive,
                                          .turning = Turning::time};

struct OrnsteinUhlenbeck {
  std::size_t dimension;
  static constexpr std::optional<std::size_t> direction_count = std::nullopt;
  static constexpr double turning_share = 1;
  static constexpr std::string_view turns_are_called = "tumbles";

  static std::string_view type() { return "aoup"; }
  static ControlList controls() { return {speed, diffusivity, persistence_time}; }
  static double decorrelation_rate(const Controls& c) { return 1 / c[persistence_time]; }

  static void add_decorrelation_gradient(const Controls& c, double weight, Controls& gradient) {
    gradient[persistence_time] -= weight / (c[persistence_time] * c[persistence_time]);
  }

  static double greatest_propulsion(double deviations) { return deviations; }

  static std::optional<StateFault> fault_of(const Controls& state) {
    if (state[diffusivity] > 0 || state[speed] > 0) return std::nullopt;
    return without_density(speed);
  }
};

}  // namespace tumble
