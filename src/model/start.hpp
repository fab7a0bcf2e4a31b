// The state of the ensemble at t = 0.
#pragma once

#include <variant>

namespace tumble {

/// The steady state of the initial controls.
struct SteadyStart {
  /// Whether the start is symmetric about the origin whenever the trap and the domain are.
  static constexpr bool symmetric = true;
};

using Start = std::variant<SteadyStart>;

}  // namespace tumble
