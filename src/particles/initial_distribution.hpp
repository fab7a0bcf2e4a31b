// Where the particles begin in a user's potential.
#pragma once

#include <string>
#include <variant>

#include "numerics/histogram.hpp"
#include "particles/block.hpp"
#include "scales/boltzmann.hpp"
#include "scales/envelope.hpp"

namespace tumble {

struct InitialDistribution {
  /// A histogram has two axes: the place on a line and the propulsion, of which a two-state swimmer
  /// takes the sign, or in a number trap the distance and the propulsion's angle to the position.
  /// On a plane it has three: y, x and the propulsion's angle.
  std::variant<Histogram, BoltzmannSampler> distribution;
  bool steady;  ///< whether it is meant to be the steady state, or only a guess
  std::string doubt =
      {};  ///< why the particles may not be steady at t = 0, after they have relaxed

  /// Places the particles of a block, whose propulsions have been drawn.
  void place(const Model& model, const StepKey& key, const BlockView& block) const;
};

/// Boltzmann's distribution, which is the steady state at rest. For swimmers it is taken at the
/// temperature that gives the right variance in a harmonic trap.
InitialDistribution boltzmann_start(const Envelope& envelope);

}  // namespace tumble
