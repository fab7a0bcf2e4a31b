// The run-and-tumble particle on a line.
#pragma once

#include <optional>

#include "model/swimming.hpp"

namespace tumble {

/// Every swimmer has these members.
struct RunAndTumble {
  static constexpr std::size_t dimension = 1;
  static constexpr bool keeps_its_speed = true;  ///< whether |e| is always 1

  static std::string_view type() { return "rtp"; }
  static ControlList controls() { return {speed, diffusivity, tumble_rate}; }

  /// The rate at which the propulsion forgets itself between tumbles.
  static double wander_rate(const Controls& /*c*/) { return 0; }

  static std::optional<StateFault> fault_of(const Controls& state) {
    if (state[diffusivity] > 0 || state[speed] * state[tumble_rate] > 0) return std::nullopt;
    return without_density(state[speed] == 0 ? speed : tumble_rate);
  }
};

}  // namespace tumble
