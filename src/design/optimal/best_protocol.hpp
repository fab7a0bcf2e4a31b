// The top of the optimiser. It solves the optimal control problem of task.hpp by a direct method:
//
//   best_protocol          takes the best of an exact shortcut, the multistart and a quench
//   multistart             runs local searches from several initial guesses
//   local_search           alternates between the surrogate and the high-fidelity check
//   augmented_lagrangian   enforces the tolerance and the limits on the slopes
//   minimiser              takes quasi-Newton steps within the controls' ranges
//   surrogate              gives the cost and the distances, and their gradients by the adjoint
#pragma once

#include "design/optimal/task.hpp"

namespace tumble {

/// All ranks make the call. Throws ProtocolError if no protocol meets the tolerance.
Protocol best_protocol(const ControlTask& task, const DesignContext& context);

}  // namespace tumble
