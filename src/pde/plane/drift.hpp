// The velocity that the trap gives a particle, on and around one rank's cells.
#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "model/model.hpp"
#include "pde/equations.hpp"
#include "pde/plane/mesh.hpp"
#include "pde/plane/stencil.hpp"

namespace tumble {

/// It is a difference of the energy, which stays right across a kink and owes nothing to the
/// particles' derivatives. In the mesh's empty corners a wall may be ever so steep, and would set
/// the length of the steps. So it is capped, well above all that the particles feel.
///
/// All ranks make the same calls.
class PlaneDrift {
 public:
  static constexpr std::size_t margin = FaceStencil::width;

  /// A wall is cut off here, so that it may overflow.
  static constexpr double highest_energy = 1e150;

  /// The model must outlive it.
  PlaneDrift(const PlaneTeam& team, const Model& model, const PlaneMesh& mesh);

  /// Tells it where the particles are, by the probability in each cell.
  void follow(const PatchField& marginals);

  /// Throws InputError if the potential is not finite on the mesh.
  void set_instant(const Instant& instant);

  /// The arrays cover this rank's cells and the margin around them.
  [[nodiscard]] std::size_t row_length() const { return patch_.x.size() + 2 * margin; }
  [[nodiscard]] std::size_t index(std::size_t i, std::size_t j) const {
    return (j + margin - patch_.y.begin) * row_length() + i + margin - patch_.x.begin;
  }

  // Along an axis, as seen from the mesh.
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

  PlaneTeam team_;
  const Model& model_;
  PlaneMesh mesh_;
  Patch patch_;
  Patch region_;  ///< that part of the arrays which lies on the mesh
  std::optional<Instant> instant_;
  std::array<std::vector<std::size_t>, 2> occupied_faces_;
  std::array<std::vector<double>, 2> uncapped_;
  std::array<std::vector<double>, 2> faces_;
  std::array<std::vector<double>, 2> cells_;
  std::array<double, 2> largest_{};
  std::array<double, 2> felt_{};
  std::array<double, 2> caps_{};
  bool measured_ = false;
};

/// Against a stronger drift, a steady density falls faster than these cells could follow.
inline double least_cap(const Controls& c, const Lattice::Axis& axis) {
  return std::abs(c[speed]) + 4 * c[diffusivity] / axis.spacing();
}

/// A patch with up to so many more cells of the mesh on each side.
Patch widened(const Patch& patch, std::size_t margin, const PlaneMesh& mesh);

}  // namespace tumble
