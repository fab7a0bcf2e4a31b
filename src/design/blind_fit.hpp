// Fits a user's function, which does not say where its pulses, jumps and poles are.
#pragma once

#include "protocol/protocol.hpp"
#include "protocol/scan.hpp"

namespace tumble {

/// Throws ProtocolError at a pole, and at the limits on the pieces and on a pulse's width.
Protocol fit_blindly(const Transition& transition, double duration,
                     const ControlFunction& controls);

}  // namespace tumble
