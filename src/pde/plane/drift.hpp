// The drift -mu grad U in the plane, less the mesh's own velocity, on and around one rank's cells.
#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "model/model.hpp"
#include "pde/equations.hpp"
#include "pde/mesh.hpp"
#include "pde/plane/stencil.hpp"

namespace tumble {

/// The drift is a difference of the energy, which stays right across a kink and is independent of
/// the particles' derivatives. In the mesh's empty corners a wall may be arbitrarily steep, and
/// would limit the time step. So the drift is capped, well above its largest value in occupied
/// cells.
///
/// All ranks make the same calls.
class PlaneDrift {
 public:
  static constexpr std::size_t margin = FaceStencil::width;

  /// Energies are cut off here, so that a wall's formula may overflow and differences stay finite.
  static constexpr double highest_energy = 1e150;

  /// The model must outlive it.
  PlaneDrift(const PdeTeam& team, const Model& model, const PlaneMesh& mesh);

  /// Notes which cells are occupied, given the probability in each.
  void follow(const PatchField& marginals);

  /// Throws InputError if the potential is not finite on the mesh.
  void set_instant(const Instant& instant);

  /// The arrays cover this rank's cells and the margin around them.
  [[nodiscard]] std::size_t row_length() const { return patch_.x.size() + 2 * margin; }
  [[nodiscard]] std::size_t index(std::size_t i, std::size_t j) const {
    return (j + margin - patch_.y.begin) * row_length() + i + margin - patch_.x.begin;
  }

  // The drift along an axis: at the face before each cell, at the cells' centres, its cap, and its
  // largest capped magnitude.
  [[nodiscard]] const std::vector<double>& before_cells(std::size_t axis) const {
    return faces_[axis];
  }
  [[nodiscard]] const std::vector<double>& at_cells(std::size_t axis) const { return cells_[axis]; }
  [[nodiscard]] double cap(std::size_t axis) const { return caps_[axis]; }
  [[nodiscard]] double largest(std::size_t axis) const {
    return std::min(caps_[axis], largest_[axis]);
  }

  /// Whether one of this rank's cells lies beside a face that is capped.
  [[nodiscard]] bool capped(std::size_t i, std::size_t j) const;

 private:
  void find_faces(const Instant& instant);
  void measure_faces();
  void apply_caps(const Controls& c);

  PdeTeam team_;
  const Model& model_;
  PlaneMesh mesh_;
  Patch patch_ = team_.patch_of(mesh_.cells());
  Patch region_;  ///< that part of the arrays which lies on the mesh
  std::optional<Instant> instant_;
  std::array<std::vector<std::size_t>, 2> occupied_faces_;
  std::array<std::vector<double>, 2> uncapped_;
  std::array<std::vector<double>, 2> faces_;
  std::array<std::vector<double>, 2> cells_;
  std::array<double, 2> largest_{};
  std::array<double, 2> largest_occupied_{};
  std::array<double, 2> caps_{};
  bool measured_ = false;
};

/// The cap is never lower than this. Against a stronger drift, a steady density falls faster than
/// these cells could follow.
inline double least_cap(const Controls& c, const Lattice::Axis& axis) {
  constexpr double cell_peclet = 4;  // the density then falls by exp(-4) from cell to cell
  return std::abs(c[speed]) + cell_peclet * c[diffusivity] / axis.spacing();
}

/// A patch with up to so many more cells of the mesh on each side.
Patch widened(const Patch& patch, std::size_t margin, const PlaneMesh& mesh);

}  // namespace tumble
