// In any other trap than the harmonic one, the ensemble is followed on a mesh.
#pragma once

#include "design/optimal/dynamics.hpp"

namespace tumble {

/// For a line or a round trap. Throws ProtocolError if it is too costly.
DynamicsFactory mesh_dynamics(const ControlTask& task, const Fidelity& fidelity);

}  // namespace tumble
