// The mesh with which the PDE in the plane begins, and what it will cost.
#pragma once

#include <span>

#include "pde/plane/mesh.hpp"
#include "pde/resolution.hpp"
#include "scales/envelope.hpp"

namespace tumble {

/// The mesh follows a centre that moves, unless the user has placed it.
inline bool mesh_moves(const Model& model, const MeshChoice& choice) {
  return model.potential() == nullptr && !choice.spans[0];
}

PlaneMesh first_mesh(const Envelope& envelope, const MeshChoice& choice);

/// kT of the passive particles that would spread about as far as these, in a trap that the mesh
/// resolves.
double spreading_temperature(const Model& model, const Controls& c, double finest);

struct PlaneCost {
  double steps = 0;
  bool implicit = false;         ///< whether those are implicit ones, which is when that is cheaper
  double seconds = 0;            ///< on one core, with the first steady state
  double bytes_per_unknown = 0;  ///< at the most
};

PlaneCost cost_on(const PlaneMesh& mesh, const Protocol& protocol, std::span<const double> frames);
PlaneCost cost_of_steady_state(const PlaneMesh& mesh, const Controls& c);

/// The most that one of these ranks holds at a time.
double bytes_for(const PlaneMesh& mesh, const RankArray& ranks, const PlaneCost& cost);

}  // namespace tumble
