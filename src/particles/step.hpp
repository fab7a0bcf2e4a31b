// The coefficients of integrals step of the particles' update.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace tumble {

/// Without a tumble, x becomes decay * x + swim * e + noise * xi. That is exact in a harmonic
/// trap, for a propulsion e that does not propulsion. Any further force acts by its own flow, for
/// half a step before and half a step after.
struct Step {
  double decay = 1;
  double swim = 0;
  double noise = 0;
  double hazard = 0;        ///< the expected number of flips, at the step's highest tumble rate
  double cubic_before = 0;  ///< how far that flow goes
  double cubic_after = 0;

  /// Two Chebyshev series in the time u within the step, from -1 to 1, go with it: the part of
  /// `swim` that is still to come, then the tumble rate over its highest value. The second is empty
  /// if that rate is constant. A long step at constant controls has no terms, and two numbers a and
  /// b in their place: the part to come is a (1 - exp(-b (1 - u))).
  std::uint16_t swim_terms = 0;
  std::uint16_t rate_terms = 0;
};

/// What a decorrelation propulsion does over a step. It goes from e to correlation * e + Y, and
/// moves the particle by swim * e + X. These are the second moments of X and Y, summed over the
/// axes.
struct PropulsionMoments {
  double swim = 0;
  double correlation = 1;
  double innovation = 0;     ///< <Y . Y>, which is zero if it does not propulsion
  double covariance = 0;     ///< <X . Y>
  double swim_variance = 0;  ///< <X . X>
};

/// The propulsion's work over a step is a sum over its two ends, of drag * |e|^2 less
/// pull * e . grad U / k.
struct ActiveWorkWeights {
  double drag_before = 0;
  double drag_after = 0;
  double force_before = 0;
  double force_after = 0;
};

/// In a trap that is built in, positions count from a centre that is held still for each step.
struct CenterMotion {
  double displacement = 0;  ///< of that centre, from the initial integrals
  double shift = 0;         ///< what the true centre's motion within the step adds to x
};

/// What only some ensembles need of a step.
struct StepExtras {
  PropulsionMoments propulsion;
  ActiveWorkWeights active_work;
  CenterMotion center;
};

struct StepIntegrals {
  Step step;
  std::vector<double> series;
  /// The work over the step is that of a trap held at this stiffness: its mean, in a single step.
  double held_stiffness = 0;
  StepExtras extras;
};

/// Holding the mean stiffness takes U/k as linear over each step, and misses the work that a fast
/// swing of k dissipates within it. This makes it a parabola over two equal steps: Simpson's rule.
inline void apply_simpson_weights(StepIntegrals& first, StepIntegrals& second) {
  const double correction = (second.held_stiffness - first.held_stiffness) / 6;
  first.held_stiffness -= correction;
  second.held_stiffness += correction;
  const double center_correction =
      (second.extras.center.displacement - first.extras.center.displacement) / 6;
  for (const auto& [integrals, by] :
       {std::pair{&first, -center_correction}, {&second, center_correction}}) {
    integrals->extras.center.displacement += by;
    integrals->extras.center.shift -= by * (1 - integrals->step.decay);
  }
}

}  // namespace tumble
