// Moving the centre of a harmonic trap, on top of any course of the other controls. It moves only
// the ensemble's mean m, by dm/dt = -mu k (m - c). Each of these lands that on the target.
#pragma once

#include "protocol/protocol.hpp"

namespace tumble {

/// The transition with the centre left where it is.
Transition in_place(Transition transition);

// Both take a protocol for that one, and return it as it is if the centre need not move.

/// The centre is continuous, and at a constant stiffness a polynomial.
Protocol with_smooth_transport(const Protocol& protocol, const Transition& transition);

/// The mean moves at a constant pace, which costs L^2 / (mu tau). It slows down where the stiffness
/// is all but zero, as the centre would have to be infinitely far ahead.
Protocol with_cheapest_transport(const Protocol& protocol, const Transition& transition);

}  // namespace tumble
