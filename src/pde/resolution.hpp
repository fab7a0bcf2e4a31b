// The default grid and the mesh, from the envelopes of the protocols.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>

#include "numerics/grid.hpp"
#include "scales/envelope.hpp"

namespace tumble {

/// An L1 error of the mesh above this is reported.
inline constexpr double noticeable_error = 1e-4;

/// What the density is like where it ends.
enum class Edges {
  smooth,    ///< diffusion blurs them enough for a uniform mesh
  sharp,     ///< at some time it does not, and they lie near the walls
  singular,  ///< there is never any diffusion, so they lie on the walls
};

Edges edges_of(const Envelope& envelope);

/// Of a scheme's own mesh.
struct Resolution {
  std::size_t cells;
  Edges edges = Edges::smooth;
  std::size_t modes = 2;        ///< of the propulsion
  std::size_t first_modes = 2;  ///< it takes up the rest only as the solution needs them

  std::optional<Range> span = {};  ///< of a mesh that stays where it is, as in a potential

  bool operator==(const Resolution&) const = default;
};

/// What a user may choose of it, unless the mesh has the cells of the output grid.
struct MeshChoice {
  std::optional<std::size_t> cells;
  std::optional<std::size_t> modes;
  // In the plane.
  std::optional<std::size_t> cells_y;
  std::array<std::optional<Range>, 2> spans;

  [[nodiscard]] std::optional<std::size_t> cells_along(std::size_t axis) const {
    return axis == 1 && cells_y ? cells_y : cells;
  }
};

/// Whether the model's PDE is the one in x, y and the direction.
inline bool has_plane_pde(const Model& model) {
  return model.geometry() == Geometry::plane && model.dimension() == 2 && model.keeps_its_speed();
}

/// Whether the mesh has cells of its own. If not, it has as many as the output grid.
inline bool has_own_mesh(const Model& model) {
  return !model.two_state() || model.potential() != nullptr;
}

/// The most cells that are worth their cost, beside so many modes.
std::size_t most_cells(const Model& model, std::size_t modes);

/// In a potential it is only where the solver begins.
Resolution resolution_for(const Envelope& envelope, const Grid& output, const MeshChoice& choice);

/// Why there is no PDE for this swimmer, or on a line or in r none at a sane cost for this
/// protocol. It is empty if there is one.
std::string why_no_pde(const Envelope& envelope, const MeshChoice& choice);

/// Throws InputError if sharp edges would leave the walls, where alone the mesh resolves them.
void require_solvable(const Protocol& protocol, const Envelope& envelope);

/// Wide enough for the widest excursion of any protocol, and fine enough for each one's PDE and,
/// within reason, to show the narrowest waist.
Grid default_grid(std::span<const Envelope* const> envelopes);

/// Whether a grid leaves out little of what a default one holds.
bool covers(const Grid& grid, const Grid& fitting);

/// The output grid, unless that is too coarse or too narrow for the target, as it is when a
/// protocol spreads the ensemble wide; or else the one that fits the target.
Grid grid_for_distances(const Grid& output, const Grid& fitting);

/// The target's steady state, as distances to it are measured.
struct TargetView {
  Extent extent;
  Grid grid;
  Resolution resolution;  ///< for the target by itself
};

TargetView view_of_target(const Transition& transition, const Grid& output,
                          const MeshChoice& choice = {});

}  // namespace tumble
