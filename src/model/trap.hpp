// What all traps have in common.
#pragma once

#include <concepts>
#include <string>

#include "model/controls.hpp"

namespace tumble {

/// k
inline constexpr Control stiffness{.name = "stiffness",
                                   .place = 0,
                                   .in_state = Sign::positive,
                                   .in_range = Sign::any,
                                   .in_protocol = Sign::any};

/// c, along x. A model has it only if its deck makes use of it.
inline constexpr Control center{.name = "center",
                                .place = 6,
                                .in_state = Sign::any,
                                .in_range = Sign::any,
                                .in_protocol = Sign::any,
                                .optional = true};

/// The properties that every trap declares. None has a default.
template <typename T>
concept TrapType = requires(const T trap) {
  // Its name in results, and its controls.
  { trap.type() } -> std::convertible_to<std::string_view>;
  { trap.controls() } -> std::same_as<ControlList>;

  // Whether the force is linear in the position. The equations of the moments are then closed, and
  // the paper's shortcuts are exact.
  { trap.linear_force } -> std::convertible_to<bool>;

  // Whether U is known to have one minimum. Otherwise its wells have to be searched for.
  { trap.single_well } -> std::convertible_to<bool>;
};

/// A trap U = k u(|x - c|) that is built in, and whose u is a polynomial of at most fourth degree.
/// The argument x of these members counts from the centre c.
template <typename T>
concept BuiltInTrap = TrapType<T> && requires(const T trap, const Controls c, double x) {
  // U along the first axis, as a user would write it.
  { trap.formula() } -> std::same_as<std::string>;

  // The velocity -mu U'(x), given mu, the controls and x.
  { trap.drift(x, c, x) } -> std::same_as<double>;

  // U/k, given x^2 and x^4. It is linear in them, so their means give its mean.
  { trap.energy_per_stiffness(x, x) } -> std::same_as<double>;

  // U'/k, given x and x^3. It is linear in them too.
  { trap.force_per_stiffness(x, x) } -> std::same_as<double>;

  // U''/k - 1 at x.
  { trap.excess_curvature(x) } -> std::same_as<double>;

  // The same for the parabola that touches U at x and meets it again at x + z, given x and z.
  { trap.excess_curvature_over(x, x) } -> std::same_as<double>;
};

}  // namespace tumble
