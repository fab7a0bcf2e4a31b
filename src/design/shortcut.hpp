// What the exact shortcuts of arXiv:2304.06023 have in common. In a harmonic trap the position is
// the sum of a thermal and an active part. A shortcut rescales each part and keeps its shape, so
// the ensemble is in the target's steady state as soon as both widths have reached their targets.
#pragma once

#include <string>
#include <string_view>

#include "protocol/fit.hpp"

namespace tumble {

/// Whether the trap is k x^2/2 near its centre, so that the harmonic trap approximates it.
inline bool has_harmonic_core(const Model& model) {
  return std::visit(
      Overloaded{[](const HarmonicTrap&) { return true; }, [](const QuarticTrap&) { return true; },
                 [](const PotentialTrap&) { return false; }},
      model.trap);
}

/// The quintic smoothstep, which rises from 0 to 1 on [0, 1] with the slope bump(u).
inline double ramp(double u) { return u * u * u * (10 + u * (6 * u - 15)); }
inline double bump(double u) { return 30 * square(u * (1 - u)); }

/// Refuses a potential that has no positive `stiffness`, for which there is no shortcut.
void require_stiffness(const Transition& transition, std::string_view type);

/// Refuses a transition between rest and swimming, which no exact shortcut can make.
void require_speeds_alike(const Transition& transition, std::string_view type);

/// The first control other than the speed whose change affects the ensemble; null if there is none.
const Control* other_change(const Transition& transition);

/// G = ln(v_start / v_end), after checking that nothing but the speed changes.
double speed_log_ratio(const Transition& transition, std::string_view type);

/// Refuses a range without the room on either side of the stiffness that a shortcut needs.
void require_room(const Transition& transition, const Range& stiffness_range);

/// Options for fitting a shortcut, which is smooth and known to rounding error.
FitOptions smooth_fit(const Transition& transition);

/// Names the dimensionless ratio that an exact shortcut cannot change, for messages. An example is
/// "mobility * stiffness / tumble_rate".
std::string shape_number(const Control& turning);

/// The kind of protocol to recommend where no exact shortcut will do. The optimiser has no
/// surrogate for a nonlinear force on a plane.
inline std::string_view last_resort(const Model& model) {
  return model.linear_force() || model.geometry() != Geometry::plane ? "optimized" : "formula";
}

/// "raise the speed from 0.5 to 2", for messages.
std::string describe_change(const Transition& transition);

// A shortcut can also move the trap's centre c. That affects only the ensemble's mean m, by
// dm/dt = -mu k (m - c), so the other controls are designed first, with the centre left in place. A
// transport then chooses c(t) so that m ends on the target's centre.

/// The transition with the centre left where it is.
Transition in_place(Transition transition);

// Both take a protocol for `in_place(transition)`, and keep it if the centre need not move.

/// The centre is continuous, and at a constant stiffness a polynomial.
Protocol with_smooth_transport(const Protocol& protocol, const Transition& transition);

/// The mean moves at a constant velocity, which costs L^2 / (mu tau). It slows down where the
/// stiffness is all but zero, as the centre would have to be infinitely far ahead.
Protocol with_cheapest_transport(const Protocol& protocol, const Transition& transition);

}  // namespace tumble
