// Chooses the default output grid and the size of the PDE's mesh, from the envelopes of the
// protocols. The mesh in the plane is sized by plane/sizing.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <string>

#include "model/methods.hpp"
#include "numerics/grid.hpp"
#include "scales/envelope.hpp"

namespace tumble {

/// An L1 error of the mesh above this is reported.
inline constexpr double noticeable_error = 1e-4;

/// The L1 error that a refinement accepts. A kink converges slowly, so that is more than the `aim`
/// once the mesh's `expense`, which is its size over that of a cheap mesh, exceeds 1.
inline double mesh_tolerance(double aim, double expense) {
  return std::min(aim * std::max(1.0, square(expense)), noticeable_error / 3);
}

/// A mesh at rest in a potential is refined up to this, which bounds the time of a run.
inline constexpr double most_cells_at_rest = 40'000;

/// How sharp the density is at the ends of its support.
enum class Edges {
  smooth,    ///< diffusion blurs them enough for a uniform mesh
  sharp,     ///< at some time it does not, and they lie near the mesh's walls
  singular,  ///< there is never any diffusion, so they lie on the walls
};

Edges edges_of(const Envelope& envelope);

/// The size of a mesh on a line or in r.
struct Resolution {
  std::size_t cells;
  Edges edges = Edges::smooth;
  std::size_t modes = 2;        ///< the most modes of the propulsion
  std::size_t first_modes = 2;  ///< the others come into use as the solution needs them

  std::optional<Range> span = {};  ///< set if the mesh is at rest

  bool operator==(const Resolution&) const = default;
};

/// What the user has chosen of the mesh.
struct MeshChoice {
  std::optional<std::size_t> cells;
  std::optional<std::size_t> modes;
  // These apply only in the plane.
  std::optional<std::size_t> cells_y;
  std::array<std::optional<Range>, 2> spans;

  [[nodiscard]] std::optional<std::size_t> cells_along(std::size_t axis) const {
    return axis == 1 && cells_y ? cells_y : cells;
  }
};

/// Whether the mesh moves and stretches with the ensemble. That takes a single well, in which the
/// ensemble's extent is known at every time. Otherwise the mesh is at rest.
inline bool mesh_follows_ensemble(const Model& model) { return model.single_well(); }

/// Whether the mesh has cells of its own. If not, it has as many as the output grid.
inline bool has_own_mesh(const Model& model) {
  return methods_for(model).pde != Discretisation::line || !mesh_follows_ensemble(model);
}

/// For a mesh at rest this is only a first guess, which the solver refines.
Resolution resolution_for(const Envelope& envelope, const Grid& output, const MeshChoice& choice);

/// Says why the model has no PDE, or why its mesh on a line or in r would cost too much for this
/// protocol. The text is empty if the PDE can be solved.
std::string why_no_pde(const Envelope& envelope, const MeshChoice& choice);

/// Throws InputError if sharp edges would leave the walls, where alone the mesh resolves them.
void require_solvable(const Protocol& protocol, const Envelope& envelope);

/// A grid that is wide enough for the widest excursion of any protocol. It is fine enough for the
/// PDE of each and, within reason, to show the ensemble where it is narrowest.
Grid default_grid(std::span<const Envelope* const> envelopes);

/// Whether a grid spans nearly all of `fitting`, which is a default grid.
bool covers(const Grid& grid, const Grid& fitting);

/// The grid on which distances to the target are measured. It is the output grid, unless that is
/// too coarse or too narrow for the target, as when a protocol spreads the ensemble wide. Then it
/// is `fitting`, the target's own default grid.
Grid grid_for_distances(const Grid& output, const Grid& fitting);

/// The extent, the grid and the mesh with which the target's steady state is compared.
struct TargetView {
  Extent extent;
  Grid grid;
  Resolution resolution;  ///< for the target by itself
};

TargetView view_of_target(const SteadyScales& state, const Grid& output,
                          const MeshChoice& choice = {});

}  // namespace tumble
