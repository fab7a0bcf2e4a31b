// How fast a protocol changes a user's potential at a fixed place.
#pragma once

#include <vector>

#include "protocol/protocol.hpp"
#include "scales/box.hpp"

namespace tumble {

/// Where the particles can be.
struct Occupied {
  Box box;
  double detail;  ///< the finest length of their density
  double highest_energy;
};

/// For each piece that begins before `end`, the shortest time in which the force anywhere in the
/// box departs from a linear course by its own size: about a moving well's width over its speed. It
/// is infinite if there is none. No error estimate foresees a well that is yet to pass, so the
/// solvers' steps must keep to this.
std::vector<double> passage_times(const Protocol& protocol, double end, const Occupied& occupied);

}  // namespace tumble
