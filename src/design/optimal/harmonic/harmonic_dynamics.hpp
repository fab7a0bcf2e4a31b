// The surrogate's dynamics in the harmonic trap. The mean m moves independently of the profile p
// about it, and the moments alone give the work and the heat. The density's error is
//
//   p(x - m) - p_target(x - c) = p - p_target - (m - c) dp_target/dx,
//
// to first order in m - c. That is exact at the target, and leads there from afar.
#pragma once

#include "design/optimal/dynamics.hpp"

namespace tumble {

DynamicsFactory harmonic_dynamics(const ControlTask& task, const Fidelity& fidelity);

}  // namespace tumble
