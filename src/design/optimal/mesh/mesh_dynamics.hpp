// The optimiser's model of the ensemble in a trap whose force is not linear. It solves the
// Fokker-Planck equation on a coarse mesh, and gets its gradients from the discrete adjoint.
#pragma once

#include "design/optimal/dynamics.hpp"

namespace tumble {

/// For a line or a radially symmetric trap. Throws ProtocolError if the mesh is too costly.
DynamicsFactory mesh_dynamics(const ControlTask& task, const Fidelity& fidelity);

}  // namespace tumble
