// The coefficients of one step of the particles' update.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace tumble {

/// Without a tumble, x becomes decay * x + push * e + noise * xi. That is exact in a harmonic
/// trap, for a propulsion e that does not wander. Any further force acts by its own flow, for half
/// a step before and half a step after.
struct Step {
  double decay = 1;
  double push = 0;
  double noise = 0;
  double hazard = 0;          ///< the expected number of flips, at the step's highest tumble rate
  double squeeze_before = 0;  ///< how far that flow goes
  double squeeze_after = 0;

  /// Two Chebyshev series in the time u within the step, from -1 to 1, go with it: the part of
  /// `push` that is still to come, then the tumble rate over its highest value. The second is empty
  /// if that rate is constant. A long step at constant controls has no terms, and two numbers a and
  /// b in their place: the part to come is a (1 - exp(-b (1 - u))).
  std::uint16_t push_terms = 0;
  std::uint16_t rate_terms = 0;
};

/// What a wandering propulsion does over a step. It goes from e to memory * e + Y, and moves the
/// particle by push * e + X. These are the second moments of X and Y, summed over the axes.
struct Wander {
  double push = 0;
  double memory = 1;
  double renewal = 0;          ///< <Y . Y>, which is zero if it does not wander
  double push_covariance = 0;  ///< <X . Y>
  double push_variance = 0;    ///< <X . X>
};

/// The propulsion's work over a step is a sum over its two ends, of drive * |e|^2 less
/// pull * e . grad U / k.
struct Thrust {
  double drive_before = 0;
  double drive_after = 0;
  double pull_before = 0;
  double pull_after = 0;
};

/// In a trap that is built in, positions count from a centre that is held still for each step.
struct Centering {
  double travel = 0;  ///< of that centre, from the initial one
  double shift = 0;   ///< what the true centre's motion within the step adds to x
};

/// What only some ensembles need of a step.
struct StepExtras {
  Wander wander;
  Thrust thrust;
  Centering centering;
};

struct StepIntegrals {
  Step step;
  std::vector<double> series;
  /// The work over the step is that of a trap held at this stiffness: its mean, in a lone step.
  double held_stiffness = 0;
  StepExtras extras;
};

/// Holding the mean stiffness takes U/k as linear over each step, and misses the work that a fast
/// swing of k dissipates within it. This makes it a parabola over two equal steps: Simpson's rule.
inline void pair_up(StepIntegrals& first, StepIntegrals& second) {
  const double lean = (second.held_stiffness - first.held_stiffness) / 6;
  first.held_stiffness -= lean;
  second.held_stiffness += lean;
  const double stray = (second.extras.centering.travel - first.extras.centering.travel) / 6;
  for (const auto& [one, by] : {std::pair{&first, -stray}, {&second, stray}}) {
    one->extras.centering.travel += by;
    one->extras.centering.shift -= by * (1 - one->step.decay);
  }
}

}  // namespace tumble
