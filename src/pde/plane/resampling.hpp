// From one mesh to another, or to the output grid. All ranks make the same calls.
#pragma once

#include "numerics/grid.hpp"
#include "pde/plane/mesh.hpp"

namespace tumble {

/// For each cell: its probability, and that times the mean propulsion along x and along y. It is
/// linear, so it serves for a rate too.
PatchField marginals_of(const PlaneMesh& mesh, const Patch& patch, std::span<const double> state);
inline PatchField marginals_of(const PlaneState& state) {
  return marginals_of(state.mesh, state.field.patch, state.field.values);
}

/// By interpolation of the stencil's order, and trigonometric in the direction. It keeps the mass.
PlaneState on_mesh(const PlaneTeam& team, const PlaneState& state, const PlaneMesh& mesh);

/// The marginals as cell averages on a grid, which is seen from the mesh. Where the density dips
/// below zero, by an error in an empty tail, a cell counts as empty, and the others make up for it.
PatchField on_grid(const PlaneTeam& team, const PlaneMesh& mesh, const PatchField& marginals,
                   const Grid& grid);

/// Over all ranks, of each cell's first value.
double total_of(const PlaneTeam& team, const PatchField& field);
double distance_between(const PlaneTeam& team, const PatchField& a, const PatchField& b);

}  // namespace tumble
