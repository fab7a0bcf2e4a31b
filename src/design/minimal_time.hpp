// The fastest shortcut of arXiv:2304.06023 within a range of stiffness.
#pragma once

#include "protocol/protocol.hpp"

namespace tumble {

/// The bang-bang protocol. Only the speed may change, and the range must leave room.
Protocol bang_bang(const Transition& transition, const Range& stiffness_range);

/// Extends a shortcut by holding the stiffness for a time, while the speed follows
/// dv/dt = -mu (k - k0) v from `speed`. Returns the speed at the end.
double append_held_stiffness(Protocol& protocol, double stiffness, double speed, double end);

}  // namespace tumble
