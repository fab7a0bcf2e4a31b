// The run-and-tumble particle on a line.
#pragma once

#include "model/swimmer.hpp"

namespace tumble {

/// The propulsion is +1 or -1. This is the swimmer of arXiv:2304.06023.
struct RunAndTumble {
  static constexpr std::size_t dimension = 1;
  static constexpr std::optional<std::size_t> direction_count = 2;
  static constexpr double turning_share = 0.5;
  static constexpr std::string_view turns_are_called = "flips";

  static std::string_view type() { return "rtp"; }
  static ControlList controls() { return {speed, diffusivity, tumble_rate}; }
  static double decorrelation_rate(const Controls& /*c*/) { return 0; }
  static void add_decorrelation_gradient(const Controls& /*c*/, double /*weight*/,
                                         Controls& /*gradient*/) {}
  static double greatest_propulsion(double /*deviations*/) { return 1; }

  static std::optional<StateFault> fault_of(const Controls& state) {
    if (state[diffusivity] > 0 || state[speed] * state[tumble_rate] > 0) return std::nullopt;
    return without_density(state[speed] == 0 ? speed : tumble_rate);
  }
};

}  // namespace tumble
