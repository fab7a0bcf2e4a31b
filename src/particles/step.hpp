// The coefficients of one step of the particles' update. In a harmonic trap about the origin,
//
//   dx/dt = -mu k x + v e + sqrt(2 D) noise
//
// is linear in x. With Phi(t) the integral of mu k from t to the end of the step, its solution is
//
//   x1 = exp(-Phi(t0)) x0 + integral of exp(-Phi) v e dt + xi sqrt(integral of 2 D exp(-2 Phi) dt),
//
// where xi is a standard normal. The middle term is the swim displacement.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace tumble {

/// While the propulsion e is constant, x becomes decay * x + swim * e + noise * xi. A flip is a
/// tumble that changes e; tumbles-inl.hpp corrects x for each of them.
struct Step {
  double decay = 1;
  double swim = 0;
  double noise = 0;
  double hazard = 0;  ///< the expected number of flips, at the step's highest tumble rate

  /// The integrals of 2 b mu k over the two halves of the step, for the cubic force -k b r^2 r.
  double cubic_before = 0;
  double cubic_after = 0;

  /// The lengths of two Chebyshev series in the time u within the step, which runs from -1 to 1.
  /// The first series is the part of `swim` that is still to come at u. The second is the tumble
  /// rate over its highest value, and is empty if that rate is constant. A long step at constant
  /// controls has two numbers a and b in place of both series: the part to come is then a (1 -
  /// exp(-b (1 - u))).
  std::uint16_t swim_terms = 0;
  std::uint16_t rate_terms = 0;
};

/// How the propulsion changes between tumbles. In a step it goes from e to correlation * e + Y, and
/// its swim displacement is swim * e + X, where X and Y are random and have the mean 0.
struct PropulsionMoments {
  double swim = 0;
  double correlation = 1;
  double innovation = 0;     ///< <Y . Y>, which is zero if e changes only by tumbles
  double covariance = 0;     ///< <X . Y>
  double swim_variance = 0;  ///< <X . X>
};

/// The propulsion does work at the rate v^2 |e|^2 / mu - v e . grad U. By the trapezoidal rule, its
/// work over a step is the sum over both ends of drag * |e|^2 - force * e . grad U / k.
struct ActiveWorkWeights {
  double drag_before = 0;
  double drag_after = 0;
  double force_before = 0;
  double force_after = 0;
};

/// In a trap that is built in, positions are measured from a centre that is held still for each
/// step.
struct CenterMotion {
  double displacement = 0;  ///< of that centre, from the initial one
  double shift = 0;         ///< what the true centre's motion within the step adds to x
};

/// The coefficients that only some ensembles need.
struct StepExtras {
  PropulsionMoments propulsion;
  ActiveWorkWeights active_work;
  CenterMotion center;
};

struct StepIntegrals {
  Step step;
  std::vector<double> series;  ///< the two that `Step` describes, one after the other
  /// The trap's work is summed as if k were held at this value for the step, and jumped between
  /// steps. For a single step it is the mean of k.
  double held_stiffness = 0;
  StepExtras extras;
};

/// Holding the mean stiffness treats U/k as linear in time over each step, which misses the work
/// that a fast change of k dissipates within the step. This adjusts what two equal steps hold, so
/// that U/k is treated as a parabola over both: Simpson's rule. The centre is adjusted in the same
/// way.
inline void apply_simpson_weights(StepIntegrals& first, StepIntegrals& second) {
  const double stiffness_change = (second.held_stiffness - first.held_stiffness) / 6;
  const double center_change =
      (second.extras.center.displacement - first.extras.center.displacement) / 6;
  for (const auto& [integrals, sign] : {std::pair{&first, -1.0}, {&second, 1.0}}) {
    integrals->held_stiffness += sign * stiffness_change;
    integrals->extras.center.displacement += sign * center_change;
    integrals->extras.center.shift -= sign * center_change * (1 - integrals->step.decay);
  }
}

}  // namespace tumble
