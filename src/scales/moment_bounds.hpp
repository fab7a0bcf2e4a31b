// Bounds on where particles can get in a trap that is built in, from a few ordinary differential
// equations.
//
// The half-width is a core plus a margin. The core is the range L of a swimmer that never turns,
//
//   dL/dt = top speed - mu U'(L).
//
// Where turns are so frequent that eight standard deviations of the active displacement are less
// than L, they take its place, since that displacement has sub-Gaussian tails. The margin M is
// eight thermal standard deviations, and the smoothness S is one of them:
//
//   dM^2/dt = 128 D - 2 mu U'' M^2,    dS^2/dt = 2 D - 2 mu U'' S^2.
//
// The active variance obeys the moment equations of the trap's harmonic part (model/moments.hpp).
// If the centre moves, all lengths count from a reference particle that neither swims nor diffuses.
#pragma once

#include <memory>

#include "protocol/protocol.hpp"
#include "scales/estimator.hpp"

namespace tumble {

/// The protocol must outlive the result. Throws ProtocolError if the particles escape before `end`.
std::shared_ptr<const Estimator> moment_bounds(const Protocol& protocol, double end);

}  // namespace tumble
