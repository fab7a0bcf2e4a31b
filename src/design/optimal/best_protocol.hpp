// The best protocol for a task, of an exact shortcut, the searches' results and the quench.
#pragma once

#include "design/optimal/task.hpp"

namespace tumble {

/// All ranks make the call. Throws ProtocolError if none of those meets the tolerance.
Protocol best_protocol(const ControlTask& task, const DesignContext& context);

}  // namespace tumble
