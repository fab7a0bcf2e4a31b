// How much a course wiggles.
#pragma once

#include "design/optimal/parametrisation.hpp"
#include "design/optimal/task.hpp"

namespace tumble {

/// The sum over the free controls, each in units of its scale, of how far it turns back and how
/// much its slope changes. A ramp has none, whatever its jumps at the ends, and a full swing there
/// and back has about 3. `weight` times its gradient is added, if there is one to add to.
double regulariser(const Parametrisation& path, const ControlTask& task, double weight = 0,
                   Parametrisation* gradient = nullptr);

}  // namespace tumble
