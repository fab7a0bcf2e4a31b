// Adaptive refinement of a uniform mesh in x or r. In a user's potential nothing is known for sure
// in advance, so the mesh is chosen a posteriori: by the error indicator of a state, and for a
// steady state also by comparing the solutions on successive meshes.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "pde/axis/scheme.hpp"
#include "pde/well_shares.hpp"

namespace tumble {

/// A steady state on a mesh at rest.
struct AxisSteady {
  Resolution resolution;
  Extent extent;
  std::shared_ptr<const Scheme> scheme;
  std::vector<double> state;
  double error = 0;  ///< about its L1 error, if the limits kept that from being small

  [[nodiscard]] Range span() const { return resolution.span.value(); }
  [[nodiscard]] std::vector<double> density_on(const Grid& grid) const {
    return scheme->density_on(grid.seen_from(extent.middle), state, extent.half_width);
  }
};

/// It changes only what the user has left open. Its steady states are solved by one rank alone.
class AxisRefinement {
 public:
  /// The model must outlive it.
  AxisRefinement(const Model& model, const MeshChoice& choice) : model_(model), choice_(choice) {}

  /// A wider or a finer mesh, if the indicator asks for one and the user and the cost allow it.
  [[nodiscard]] std::optional<Resolution> improved(const Resolution& resolution,
                                                   const ErrorIndicator& indicator) const;

  /// Throws the error again if there can be no more, as in a trap that is built in.
  [[nodiscard]] Resolution with_more_modes(Resolution resolution, const ModesFilled& error) const;

  /// The mesh with cells as fine as those of another, as far as the limits allow.
  [[nodiscard]] Resolution as_fine_as(const Resolution& resolution, const Resolution& other) const;

  /// The steady state on the first mesh, from this one on, with which a finer mesh agrees. The
  /// indicator alone would not do: the shares of deep wells depend on the barrier between them,
  /// where there is too little density to show an error. At rest the state is Boltzmann's.
  [[nodiscard]] AxisSteady steady_state(const Controls& controls, const SteadyScales& scales,
                                        const Resolution& resolution) const;

 private:
  [[nodiscard]] AxisSteady first_that_fits(const Controls& controls, Resolution resolution) const;
  [[nodiscard]] AxisSteady checked_by_a_coarser(const Controls& controls, AxisSteady found,
                                                const WellShares& wells) const;
  [[nodiscard]] AxisSteady converged(const Controls& controls, const SteadyScales& scales,
                                     AxisSteady found) const;
  [[nodiscard]] AxisSteady resolving_barriers(const Controls& controls, AxisSteady found) const;
  [[nodiscard]] Resolution next_to_try(const AxisSteady& found, bool swims) const;
  [[nodiscard]] Resolution scaled(Resolution resolution, double factor) const;
  [[nodiscard]] double tolerance_on(const Resolution& resolution) const;

  const Model& model_;
  MeshChoice choice_;
};

/// About the L1 error that an indicator shows, if that is noticeable; or else 0.
double error_shown_by(const ErrorIndicator& indicator);

}  // namespace tumble
