// The run-and-tumble particle on a line.
#pragma once

#include <optional>

#include "model/swimming.hpp"

namespace tumble {

/// gamma. A tumble draws a new direction, so half of them flip it.
inline constexpr Control tumble_rate{.name = "tumble_rate", .place = 3, .idle_at_rest = true};

/// Every swimmer has these members.
struct RunAndTumble {
  static ControlList controls() { return {speed, diffusivity, tumble_rate}; }
  static std::optional<StateFault> fault_of(const Controls& state);
};

}  // namespace tumble
