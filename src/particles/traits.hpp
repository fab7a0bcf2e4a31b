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
  /// rate of rotational diffusion.
  bool exact_step;

  /// Whether e takes a continuum of values. Each step then holds `PropulsionMoments`, and stored
  /// particles have the column `orientation`.
  bool continuous;
};

inline SwimmerTraits swimmer_traits(const Model& model) {
  const Overloaded traits{
      [](const RunAndTumble&) {
        return SwimmerTraits{.exact_start = true, .exact_step = true, .continuous = false};
      },
      [](const Rotor&) {
        return SwimmerTraits{.exact_start = false, .exact_step = false, .continuous = true};
      },
      [](const OrnsteinUhlenbeck&) {
        return SwimmerTraits{.exact_start = true, .exact_step = true, .continuous = true};
      }};
  return std::visit(traits, model.swimmer);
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
