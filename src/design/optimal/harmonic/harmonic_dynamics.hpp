// In the harmonic trap the mean moves by itself, and the shape about it has its own equations.
#pragma once

#include "design/optimal/dynamics.hpp"

namespace tumble {

DynamicsFactory harmonic_dynamics(const ControlTask& task, const Fidelity& fidelity);

}  // namespace tumble
