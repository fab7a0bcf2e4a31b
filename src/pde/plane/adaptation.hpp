// The PDE in the plane judges its mesh by its solution.
#pragma once

#include <optional>
#include <string>

#include "pde/plane/equations.hpp"
#include "pde/resolution.hpp"

namespace tumble {

/// About the L1 error that a mesh leaves, and what the user can do about its largest part.
struct MeshFault {
  double error = 0;
  std::string cure;

  static MeshFault shown_by(const PlaneErrorIndicator& misfit);

  void cover(const MeshFault& other) {
    if (other.error > error) *this = other;
  }
};

/// It changes only what the user has left open.
class Adaptation {
 public:
  /// A mesh may grow to a multiple of the first one, and to at most so many unknowns.
  Adaptation(const MeshChoice& choice, const PlaneMesh& first, double most_unknowns);

  /// The L1 error that is good enough. A kink converges slowly, so it is larger once the mesh has
  /// grown.
  [[nodiscard]] double aim(const PlaneMesh& mesh) const;

  /// A wider or a finer mesh, if the misfit asks for one and the limits allow it.
  [[nodiscard]] std::optional<PlaneMesh> cure(const PlaneMesh& mesh,
                                              const PlaneErrorIndicator& misfit) const;

  /// Finer along both axes, likewise.
  [[nodiscard]] std::optional<PlaneMesh> finer(const PlaneMesh& mesh, bool also_directions) const;

  /// At least as fine as another, as far as the limits allow.
  [[nodiscard]] PlaneMesh as_fine_as(const PlaneMesh& mesh, const PlaneMesh& other) const;

 private:
  /// By these factors along x and y and in the direction.
  [[nodiscard]] PlaneMesh scaled(PlaneMesh mesh, const std::array<double, 3>& factors) const;
  [[nodiscard]] std::optional<PlaneMesh> allowed(const PlaneMesh& mesh,
                                                 const PlaneMesh& changed) const;

  MeshChoice choice_;
  std::array<std::size_t, 2> most_cells_;
  double usual_unknowns_;
  double most_unknowns_;
};

}  // namespace tumble
