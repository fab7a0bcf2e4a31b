// What all swimmers have in common. Each moves by
//
//   dx/dt = -mu grad U + v e + sqrt(2 D) noise.
//
// The propulsion e has a random motion of its own, which defines the swimmer. A tumble draws e
// afresh from its steady distribution, and e may also change between tumbles. All code relies on
// these:
//
// - That distribution is isotropic, and no control changes it. It has <|e|^2> = 1, so v is the root
//   mean square of the swim speed.
// - <e(t) . e(0)> = exp(-Gamma t), where Gamma is `tumble_rate` plus `decorrelation_rate`.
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

  // Its controls: the speed, the diffusivity, and then one or more that set how fast e changes.
  // Each of those is a `Turning::rate` or a `Turning::time`, and Gamma is a weighted sum of the
  // rates, or the inverse of the time. The shortcuts and the phase diagram rescale them as such.
  { swimmer.controls() } -> std::same_as<ControlList>;

  // Why these controls have no steady density, if they have none.
  { swimmer.fault_of(c) } -> std::same_as<std::optional<StateFault>>;

  // The rate at which <e(t) . e(0)> decays between tumbles.
  { swimmer.decorrelation_rate(c) } -> std::same_as<double>;

  // Adds x times the derivative of that rate by each control to `gradient`.
  swimmer.add_decorrelation_gradient(c, x, gradient);

  // The greatest |e|, which exceeds 1 if the swim speed varies. If |e| has no bound, it is x, the
  // number of standard deviations that the caller allows for.
  { swimmer.greatest_propulsion(x) } -> std::same_as<double>;

  // The number of values that e can take, if that is finite. The PDE then has just so many modes.
  { swimmer.direction_count } -> std::convertible_to<std::optional<std::size_t>>;

  // The share of the tumbles that the particles' code simulates, and the word for those in
  // messages. It is 1 unless that code skips the tumbles that leave e as it was.
  { swimmer.turning_share } -> std::convertible_to<double>;
  { swimmer.turns_are_called } -> std::convertible_to<std::string_view>;
};

}  // namespace tumble
