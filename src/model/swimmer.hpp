// What all swimmers have in common. Each moves by
//
//   dx/dt = -mu grad U + v e + sqrt(2 D) noise.
//
// The propulsion e has <|e|^2> = 1 and a random motion of its own, which defines the swimmer. It
// may tumble, and it may change continuously between tumbles.
#pragma once

#include <concepts>
#include <optional>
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
inline StateFault without_density(const Control& lacking) {
  return {diffusivity, "with diffusivity 0 and " + std::string(lacking.name) +
                           " 0 the particles come to rest at single points, and have no density. "
                           "Make one of the two positive."};
}

/// The properties that every swimmer declares. None has a default.
template <typename T>
concept SwimmerType = requires(const T swimmer, const Controls c, Controls gradient, double x) {
  // Its name in decks and results, and the number of dimensions in which it moves.
  { swimmer.type() } -> std::convertible_to<std::string_view>;
  { swimmer.dimension } -> std::convertible_to<std::size_t>;

  // Its controls, beginning with the speed.
  { swimmer.controls() } -> std::same_as<ControlList>;

  // Why these controls have no steady density, if they have none.
  { swimmer.fault_of(c) } -> std::same_as<std::optional<StateFault>>;

  // The rate at which <e(t) . e(0)> decays between tumbles.
  { swimmer.decorrelation_rate(c) } -> std::same_as<double>;

  // Adds x times the derivative of that rate by each control to `gradient`.
  swimmer.add_decorrelation_gradient(c, x, gradient);

  // The greatest |e|. If there is none, it is x times the root mean square, which is 1.
  { swimmer.greatest_propulsion(x) } -> std::same_as<double>;

  // The number of values that e can take, if that is finite. So many modes describe it exactly.
  { swimmer.direction_count } -> std::convertible_to<std::optional<std::size_t>>;

  // The share of the tumbles that change e, and the word for those in messages.
  { swimmer.turning_share } -> std::convertible_to<double>;
  { swimmer.turns_are_called } -> std::convertible_to<std::string_view>;
};

}  // namespace tumble
