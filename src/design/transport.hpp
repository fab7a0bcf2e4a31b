// Moving the centre c of a harmonic trap, on top of any protocol for the other controls. The centre
// affects only the ensemble's mean m, by dm/dt = -mu k (m - c). Each function here chooses c(t) so
// that m ends on the target's centre.
#pragma once

#include "protocol/protocol.hpp"

namespace tumble {

/// The transition with the centre left where it is.
Transition in_place(Transition transition);

// Both take a protocol for `in_place(transition)`, and return it as it is if the centre need not
// move.

/// The centre is continuous, and at a constant stiffness a polynomial.
Protocol with_smooth_transport(const Protocol& protocol, const Transition& transition);

/// The mean moves at a constant velocity, which costs L^2 / (mu tau). It slows down where the
/// stiffness is all but zero, as the centre would have to be infinitely far ahead.
Protocol with_cheapest_transport(const Protocol& protocol, const Transition& transition);

}  // namespace tumble
