// What the particles' layer needs to know of each swimmer and trap, beyond the model's properties.
// A new kind needs an overload here, and its vector code in kernel.cpp; the compiler asks for both.
#pragma once

#include <variant>

#include "model/model.hpp"

namespace tumble {

struct SwimmerTraits {
  /// Whether its block draws the steady state of a harmonic trap exactly. If it draws only the
  /// right second moments, the ensemble relaxes before t = 0.
  bool exact_start;

  /// Whether its step in a harmonic trap is exact at any length. If not, the step is limited by the
  /// swimmer's `decorrelation_rate`.
  bool exact_step;

  /// Whether e is always +1 or -1, so that its sign is all that needs to be drawn or stored. For
  /// any other swimmer, each step holds `PropulsionMoments`, and stored particles have the column
  /// `orientation`.
  bool two_state;
};

inline SwimmerTraits traits_for(const RunAndTumble& /*swimmer*/) {
  return {.exact_start = true, .exact_step = true, .two_state = true};
}
inline SwimmerTraits traits_for(const Rotor& /*swimmer*/) {
  return {.exact_start = false, .exact_step = false, .two_state = false};
}
inline SwimmerTraits traits_for(const OrnsteinUhlenbeck& /*swimmer*/) {
  return {.exact_start = true, .exact_step = true, .two_state = false};
}

inline SwimmerTraits swimmer_traits(const Model& model) {
  return std::visit([](const auto& swimmer) { return traits_for(swimmer); }, model.swimmer);
}

/// A trap's force is -k (1 + b r^2) r about its centre, or else it is given by a formula.
struct TrapTraits {
  /// The b of that force. The steps' coefficients hold the linear part exactly, and the cubic part
  /// is added by Strang splitting.
  double cubic = 0;

  /// Null unless the force is a formula. Then the steps are those of free particles, and come in
  /// equal pairs, over which a Runge-Kutta method adds the force. The trap sums both works by
  /// itself.
  const PotentialTrap* formula = nullptr;
};

inline TrapTraits trap_traits(const Model& model) {
  const Overloaded traits{[](const HarmonicTrap&) { return TrapTraits{}; },
                          [](const QuarticTrap& trap) { return TrapTraits{.cubic = trap.quartic}; },
                          [](const PotentialTrap& trap) { return TrapTraits{.formula = &trap}; }};
  return std::visit(traits, model.trap);
}

}  // namespace tumble
