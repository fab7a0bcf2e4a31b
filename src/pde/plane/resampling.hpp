// Remaps a state in the plane to another mesh or to the output grid, by Lagrange interpolation
// along each axis. All ranks make the same calls.
#pragma once

#include "numerics/grid.hpp"
#include "pde/mesh.hpp"

namespace tumble {

/// For each cell: its probability, and that times the mean propulsion along x and along y. It is
/// linear, so it serves for a rate too.
PatchField marginals_of(const PlaneMesh& mesh, const Patch& patch, std::span<const double> state);
inline PatchField marginals_of(const PlaneState& state) {
  return marginals_of(state.mesh, state.field.patch, state.field.values);
}

/// Interpolates to the order of the stencil, and trigonometrically in the angle. The mass is kept.
PlaneState on_mesh(const PdeTeam& team, const PlaneState& state, const PlaneMesh& mesh);

/// The marginals as cell averages on a grid, which is seen from the mesh. Where the density dips
/// below zero, by an error in an empty tail, a cell counts as empty, and the others make up for it.
PatchField on_grid(const PdeTeam& team, const PlaneMesh& mesh, const PatchField& marginals,
                   const Grid& grid);

// The sum and the L1 distance of the cells' first values, over all ranks.
double total_of(const PdeTeam& team, const PatchField& field);
double distance_between(const PdeTeam& team, const PatchField& a, const PatchField& b);

}  // namespace tumble
