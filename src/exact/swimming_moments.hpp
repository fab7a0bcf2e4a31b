// The moments that are due to swimming alone: the propulsion's work, and the fourth cumulant, which
// is the lowest moment in which the swimmers differ. Each quantity y in `SwimmingPart` obeys
//
//   dy/dt = source - decay y,
//
// where the source depends only on those before it, so the equations are closed.
#pragma once

#include <span>
#include <vector>

#include "protocol/protocol.hpp"

namespace tumble {

struct SwimmingMoments {
  double fourth_cumulant = 0;  ///< <|x|^4> less that of a Gaussian of the same variance
  double active_work = 0;
};

/// At each frame. No particle is ever further out than `widest`.
std::vector<SwimmingMoments> swimming_moments(const Protocol& protocol,
                                              std::span<const double> frames, double widest);

}  // namespace tumble
