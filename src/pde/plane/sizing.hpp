// Estimates the mesh with which the PDE in the plane begins, and its cost in time and memory. The
// solver refines the mesh if the solution asks for it.
#pragma once

#include <span>

#include "pde/mesh.hpp"
#include "pde/resolution.hpp"
#include "scales/envelope.hpp"

namespace tumble {

/// The mesh follows a centre that moves, unless the user has placed it.
inline bool mesh_moves(const Model& model, const MeshChoice& choice) {
  return mesh_follows_ensemble(model) && !choice.spans[0];
}

PlaneMesh first_mesh(const Envelope& envelope, const MeshChoice& choice);

/// The effective temperature kT: passive particles at it would spread about as far as these
/// swimmers, in a well of the width `finest`.
double spreading_temperature(const Model& model, const Controls& c, double finest);

struct PlaneCost {
  double steps = 0;
  bool implicit = false;         ///< whether implicit steps are the cheaper kind
  double seconds = 0;            ///< on one core, with the first steady state
  double bytes_per_unknown = 0;  ///< at the most
};

PlaneCost cost_on(const PlaneMesh& mesh, const Protocol& protocol, std::span<const double> frames);
PlaneCost cost_of_steady_state(const PlaneMesh& mesh, const Controls& c);

/// The peak memory of one of these ranks.
double bytes_for(const PlaneMesh& mesh, const RankArray& ranks, const PlaneCost& cost);

}  // namespace tumble
