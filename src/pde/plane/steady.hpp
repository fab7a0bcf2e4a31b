// Steady states in the plane. For swimmers they solve rates(P) = 0, by GMRES under multigrid from a
// guess with the right mass. At rest they are Boltzmann's distribution, exp(-U/kT).
#pragma once

#include "pde/plane/refinement.hpp"

namespace tumble {

struct PlaneSteady {
  PlaneState state;
  MeshError error;
};

/// The steady state of a protocol's initial controls, with x counted from `middle`. It is on the
/// first mesh, from this one on, that the error indicator accepts and with which a coarser one
/// agrees. The indicator alone would not do: the shares of deep wells depend on the barrier between
/// them, where there is too little density to show an error. All ranks make the same calls. If one
/// is Interrupted, all are.
PlaneSteady plane_steady_state(const PdeTeam& team, const Envelope& envelope, double middle,
                               const PlaneMesh& mesh, const PlaneRefinement& refinement);

}  // namespace tumble
