// Steady states in the plane, by a preconditioned solve, or at rest by Boltzmann's formula.
#pragma once

#include "pde/plane/adaptation.hpp"

namespace tumble {

struct PlaneSteady {
  PlaneState state;
  MeshFault fault;
};

/// On the first mesh from this one on that fits the state, and with which a coarser one agrees. The
/// shares of deep wells hang on the barrier between them, where there is too little density to show
/// a misfit. All ranks make the same calls. If one is Interrupted, all are.
PlaneSteady plane_steady_state(const PlaneTeam& team, const Model& model, const Instant& instant,
                               const PlaneMesh& mesh, const Adaptation& adaptation);

}  // namespace tumble
