// The response of a real trap or lamp: a first-order lag behind the commanded controls.
#pragma once

#include "protocol/protocol.hpp"

namespace tumble {

/// The controls y that obey dy/dt = (commanded - y) / response_time from the initial ones. The
/// duration stays that of the command, though the controls approach the target only after it.
/// A response time of 0 is no lag.
Protocol with_lag(const Protocol& commanded, double response_time);

}  // namespace tumble
