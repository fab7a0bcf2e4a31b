// What each trap adds to a step, beyond its harmonic part. The vector side is in
// round_traps-inl.hpp.
#pragma once

#include "model/model.hpp"

namespace tumble {

// The squeeze of a `Step` over a time in which mu k integrates to `relaxation`.
inline double squeeze_of(const HarmonicTrap& /*trap*/, double /*relaxation*/) { return 0; }
inline double squeeze_of(const QuarticTrap& trap, double relaxation) {
  return 2 * trap.quartic * relaxation;
}

inline double squeeze_of(const PotentialTrap& /*trap*/, double /*relaxation*/) { return 0; }

}  // namespace tumble
