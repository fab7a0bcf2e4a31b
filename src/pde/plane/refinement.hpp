// Adaptive refinement of the uniform mesh in the plane, by the error indicator of a state.
#pragma once

#include <array>
#include <optional>

#include "pde/plane/equations.hpp"
#include "pde/resolution.hpp"

namespace tumble {

/// The sum of the indicator's parts, with the advice for the largest one.
MeshError error_shown_by(const PlaneErrorIndicator& indicator);

/// It changes only what the user has left open.
class PlaneRefinement {
 public:
  /// A mesh may grow to a multiple of the first one, and to at most so many unknowns.
  PlaneRefinement(const MeshChoice& choice, const PlaneMesh& first, double most_unknowns);

  /// The L1 error that is good enough.
  [[nodiscard]] double tolerance_on(const PlaneMesh& mesh) const;

  /// A wider or a finer mesh, if the indicator asks for one and the limits allow it.
  [[nodiscard]] std::optional<PlaneMesh> improved(const PlaneMesh& mesh,
                                                  const PlaneErrorIndicator& indicator) const;

  /// A mesh that is finer along both axes, if the limits allow it.
  [[nodiscard]] std::optional<PlaneMesh> finer(const PlaneMesh& mesh, bool also_directions) const;

  /// The mesh made at least as fine as another, as far as the limits allow.
  [[nodiscard]] PlaneMesh as_fine_as(const PlaneMesh& mesh, const PlaneMesh& other) const;

 private:
  /// Multiplies the cells along x and along y, and the directions.
  [[nodiscard]] PlaneMesh scaled(PlaneMesh mesh, const std::array<double, 3>& factors) const;
  [[nodiscard]] std::optional<PlaneMesh> allowed(const PlaneMesh& mesh,
                                                 const PlaneMesh& changed) const;

  MeshChoice choice_;
  std::array<std::size_t, 2> most_cells_;
  double usual_unknowns_;  ///< beyond which a mesh counts as expensive
  double most_unknowns_;
};

}  // namespace tumble
