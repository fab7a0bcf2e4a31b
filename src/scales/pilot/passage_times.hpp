// How fast a protocol changes a user's potential at a fixed place.
#pragma once

#include <vector>

#include "protocol/protocol.hpp"
#include "scales/estimator.hpp"

namespace tumble {

/// For each piece that begins before `end`, the shortest time in which the force anywhere in the
/// support departs from a linear change by its own size: about a moving well's width over its
/// speed. It is infinite if there is none. No error estimate foresees a well that is yet to pass,
/// so the solvers' steps must not be longer. `found` must have its support, finest length and
/// highest energy.
std::vector<double> find_passage_times(const Protocol& protocol, double end,
                                       const Estimator& found);

}  // namespace tumble
