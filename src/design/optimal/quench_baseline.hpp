// The quench, as the baseline that an optimized protocol must match or beat. The controls go to the
// target's values as fast as they may, and are held there.
#pragma once

#include <optional>

#include "design/optimal/task.hpp"

namespace tumble {

/// Whether each range holds the target's value.
bool may_hold_target(const ControlTask& task);

/// Each control jumps to the target's value or, if its slope is limited, ramps there at that limit.
Protocol fastest_quench(const ControlTask& task);

/// The command, and then the target's controls up to this duration.
Protocol held_until(Protocol command, double duration);

/// The command, and then the target's controls until the high-fidelity check finds the ensemble
/// within the tolerance. None if the whole would take longer than `longest`, which may be infinite.
std::optional<Protocol> held_until_arrival(const Protocol& command, const ControlTask& task,
                                           double longest);

}  // namespace tumble
