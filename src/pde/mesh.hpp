// The meshes of the PDE as plain values, which plans, checkpoints and results can hold, and the
// ranks that share one.
#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <string_view>
#include <variant>

#include "numerics/histogram.hpp"
#include "parallel/tiling.hpp"
#include "pde/resolution.hpp"
#include "scales/box.hpp"

namespace tumble {

/// Equal cells in x and y, each with equally spaced directions of the propulsion.
struct PlaneMesh {
  /// If the mesh moves with the ensemble, x counts from its middle.
  std::array<Lattice::Axis, 2> axes;
  std::size_t directions;

  bool operator==(const PlaneMesh&) const = default;

  [[nodiscard]] std::array<std::size_t, 2> cells() const { return {axes[0].cells, axes[1].cells}; }
  [[nodiscard]] double unknowns() const {
    return static_cast<double>(axes[0].cells) * static_cast<double>(axes[1].cells) *
           static_cast<double>(directions);
  }

  [[nodiscard]] double angle(std::size_t direction) const {
    return 2 * std::numbers::pi * (static_cast<double>(direction) + 0.5) /
           static_cast<double>(directions);
  }

  /// The component of each direction along an axis. Particles at rest need only one direction,
  /// whose components are zero.
  [[nodiscard]] std::vector<double> propulsions(std::size_t axis) const;

  /// The centres of a patch's cells, when the mesh has moved so far along x.
  [[nodiscard]] Points points(const Patch& patch, double moved) const;
};

/// One rank's part of a state in the plane: the density at the centre of each cell, for each
/// direction. It is scaled to have the mean 1, so that tolerances do not depend on units.
struct PlaneState {
  PlaneMesh mesh;
  PatchField field;
};

/// No mesh yet, a mesh in x or r, or one in the plane. Only its discretisation interprets it.
using PdeMesh = std::variant<std::monostate, Resolution, PlaneMesh>;

/// A mesh in the plane follows a centre that moves, unless the user has placed it.
inline bool mesh_moves(const Model& model, const MeshChoice& choice) {
  return mesh_follows_ensemble(model) && !choice.spans[0];
}

/// The region that a mesh covers at all times. It has no axes if the mesh moves.
Box fixed_region(const PdeMesh& mesh, const Model& model, const MeshChoice& choice);

/// An estimate of the L1 error that a mesh leaves in the density, and what the user can do about
/// its largest part.
struct MeshError {
  double size = 0;
  std::string_view advice =
      "Round the potential's kinks, lower its barriers, or raise grid.mesh_cells.";

  void raise_to(const MeshError& other) {
    if (other.size > size) *this = other;
  }
};

/// The first mesh of a distributed PDE, and an estimate of its cost.
struct MeshPlan {
  PlaneMesh mesh;
  double steps;
  bool implicit;                                     ///< whether the steps are implicit
  double seconds;                                    ///< on one core
  std::function<double(const RankArray&)> bytes_on;  ///< the most that one of those ranks holds
};

/// The ranks that share a mesh. By default it is this rank alone.
struct PdeTeam {
  /// The fewest cells along either axis of a plane that a rank may have. They must cover the
  /// stencil's halo, also on the coarser mesh that checks a steady state.
  static constexpr std::size_t least_cells = 8;

  Communicator ranks;
  RankArray array;                  ///< how the ranks tile a plane
  double most_unknowns = HUGE_VAL;  ///< that their memory can hold

  [[nodiscard]] Patch patch_of(const std::array<std::size_t, 2>& cells) const {
    return Tiling{array, cells}.patch_of(ranks.rank());
  }
};

}  // namespace tumble
