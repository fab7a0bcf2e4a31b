// The regulariser, which measures how much a path oscillates. For each free control, in units of
// its scale, let U be the sum of its rises and D that of its falls. It then adds
//
//   4 U D / (U + D) + (1/2) sum_i |u_(i+1) - 2 u_i + u_(i-1)|,
//
// that is, a penalty on turning back, and the total variation of the slope. Both are smoothed at 0.
#pragma once

#include "design/optimal/parametrisation.hpp"
#include "design/optimal/task.hpp"

namespace tumble {

/// It is 0 for a ramp, whatever its jumps at the ends, and about 3 for a full swing there and back.
/// If `gradient` is given, `weight` times the regulariser's gradient is added to it.
double regulariser(const Parametrisation& path, const ControlTask& task, double weight = 0,
                   Parametrisation* gradient = nullptr);

}  // namespace tumble
