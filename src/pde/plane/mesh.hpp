// The mesh of the PDE in the plane: equal cells in x and y, each with equally spaced directions.
//
// A state has the density at the middle of each cell and at each direction. It is scaled to have
// the mean 1, so that tolerances do not depend on units.
#pragma once

#include <array>
#include <numbers>

#include "numerics/histogram.hpp"
#include "parallel/tiling.hpp"

namespace tumble {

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

  /// The propulsion of each direction along an axis. A single direction stands for all, at rest.
  [[nodiscard]] std::vector<double> propulsions(std::size_t axis) const;

  /// The middles of a patch's cells, when the mesh has moved so far along x.
  [[nodiscard]] Points points(const Patch& patch, double moved) const;
};

/// The ranks that share a mesh.
struct PlaneTeam {
  /// The fewest cells along either axis that a rank may have.
  static constexpr std::size_t least_cells = 8;

  Communicator ranks;
  RankArray array;  ///< of all of them

  [[nodiscard]] Patch patch_of(const std::array<std::size_t, 2>& cells) const {
    return Tiling{array, cells}.patch_of(ranks.rank());
  }
};

/// One rank's part of a state.
struct PlaneState {
  PlaneMesh mesh;
  PatchField field;
};

}  // namespace tumble
