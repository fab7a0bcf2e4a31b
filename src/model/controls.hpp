// Controls: the numbers that a protocol may change. Swimmers and traps declare them.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

namespace tumble {

enum class Sign { any, not_negative, positive };

/// Whether a control sets how fast the propulsion turns, as a rate or as a time. Such a control has
/// no effect on particles at rest, so a deck in which they never swim may leave it out.
enum class Turning { none, rate, time };

struct Control {
  std::string_view name;  ///< in decks, tables and files

  /// Its index in a `PerControl`, which must be unique within a model. The traps and swimmers have
  /// 0 to 6, and the names in a user's potential take 7 to 22. So a new control takes 23, and any
  /// further one needs more `PerControl::places`.
  std::size_t place;

  // The signs that it may have: in `initial` and `target`, in the bounds that a deck sets for a
  // design, and while a protocol runs.
  Sign in_state = Sign::not_negative;
  Sign in_range = Sign::not_negative;
  Sign in_protocol = Sign::not_negative;
  Turning turning = Turning::none;
  bool optional = false;  ///< whether a state may leave it at zero

  [[nodiscard]] constexpr bool idle_at_rest() const { return turning != Turning::none; }

  [[nodiscard]] constexpr Control made_optional() const {
    Control copy = *this;
    copy.optional = true;
    return copy;
  }

  constexpr bool operator==(const Control& other) const { return place == other.place; }
};

/// In the order in which decks, tables and files give them.
using ControlList = std::vector<Control>;

template <typename T>
struct PerControl {
  static constexpr std::size_t places = 24;
  std::array<T, places> values{};

  constexpr T& operator[](const Control& control) { return values[control.place]; }
  constexpr const T& operator[](const Control& control) const { return values[control.place]; }
  bool operator==(const PerControl&) const = default;
};

/// The controls at one time, as in c[speed]. One that the model lacks is zero.
using Controls = PerControl<double>;

constexpr Controls operator+(Controls a, const Controls& b) {
  for (std::size_t i = 0; i < Controls::places; ++i) a.values[i] += b.values[i];
  return a;
}

constexpr Controls operator-(Controls a, const Controls& b) {
  for (std::size_t i = 0; i < Controls::places; ++i) a.values[i] -= b.values[i];
  return a;
}

constexpr Controls operator*(double factor, Controls c) {
  for (double& value : c.values) value *= factor;
  return c;
}

}  // namespace tumble
