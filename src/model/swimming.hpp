// What all swimmers have in common. Each moves by dx/dt = -mu grad U + v e + noise, where the
// propulsion e has <|e|^2> = 1 and a motion of its own, of tumbles and of steady wandering.
#pragma once

#include <string>

#include "model/controls.hpp"

namespace tumble {

inline constexpr Control speed{.name = "speed", .place = 1, .in_protocol = Sign::any};  ///< v
inline constexpr Control diffusivity{.name = "diffusivity", .place = 2};                ///< D

/// gamma. A tumble draws a new direction, so on a line half of them flip it.
inline constexpr Control tumble_rate{.name = "tumble_rate", .place = 3, .turning = Turning::rate};

/// Why some controls have no steady state with a density, and what to do.
struct StateFault {
  Control blamed;
  std::string message;
};

/// The fault of a state that has neither diffusion nor the `lacking` control.
StateFault without_density(const Control& lacking);

}  // namespace tumble
