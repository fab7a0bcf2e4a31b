// The region in which the particles move.
#pragma once

#include <variant>

namespace tumble {

/// All of space. Only the trap holds the particles, so it must confine them.
struct Unbounded {
  /// Whether the domain looks the same in every direction from the origin.
  static constexpr bool symmetric = true;
};

using Domain = std::variant<Unbounded>;

}  // namespace tumble
