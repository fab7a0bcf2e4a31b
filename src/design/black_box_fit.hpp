// Fits polynomial pieces to a function of which only values are known, so that its pulses, jumps
// and poles must be found by sampling. Each fit is checked at other, denser times than it has seen.
// If it fails there, it is repeated with more samples.
#pragma once

#include "protocol/protocol.hpp"
#include "protocol/scan.hpp"

namespace tumble {

/// Throws ProtocolError at a pole, and at the limits on the pieces and on a pulse's width.
Protocol fit_black_box(const Transition& transition, double duration,
                       const ControlFunction& controls);

}  // namespace tumble
