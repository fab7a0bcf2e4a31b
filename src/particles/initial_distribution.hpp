// The distribution from which the particles are drawn in a user's potential.
#pragma once

#include <string>
#include <variant>

#include "numerics/histogram.hpp"
#include "particles/block.hpp"
#include "scales/boltzmann.hpp"
#include "scales/envelope.hpp"

namespace tumble {

struct InitialDistribution {
  /// The axes of a histogram depend on the geometry. On a line they are x and the propulsion, of
  /// which a two-state swimmer takes the sign. In r they are the distance, and the angle
  /// between the propulsion and the position. On a plane they are y, x and the angle of the
  /// propulsion.
  std::variant<Histogram, BoltzmannSampler> distribution;
  bool steady;  ///< whether it is meant to be the steady state, or only a guess
  /// Why the particles may not be steady at t = 0, even after they have relaxed.
  std::string doubt = {};

  /// Places the particles of a block, whose propulsions have been drawn.
  void place(const Model& model, const StepKey& key, const BlockView& block) const;
};

/// The Boltzmann distribution, which is the steady state at rest. For swimmers it is taken at the
/// effective temperature that gives the right variance in a harmonic trap:
///
///   mu kT = D + v^2 / (d (Gamma + mu U'')).
InitialDistribution boltzmann_start(const Envelope& envelope);

}  // namespace tumble
