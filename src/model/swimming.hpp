// What all swimmers have in common.
#pragma once

#include <string>

#include "model/controls.hpp"

namespace tumble {

inline constexpr Control speed{.name = "speed", .place = 1, .may_be_negative = true};  ///< v
inline constexpr Control diffusivity{.name = "diffusivity", .place = 2};               ///< D

/// Why some controls have no steady state with a density, and what to do.
struct StateFault {
  Control blamed;
  std::string message;
};

}  // namespace tumble
