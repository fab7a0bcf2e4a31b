// In a potential nothing is known for sure in advance, so the PDE judges its mesh by its solution.
#pragma once

#include <optional>
#include <vector>

#include "pde/scheme.hpp"
#include "pde/well_shares.hpp"

namespace tumble {

/// A mesh that stays where it is, as the schemes take it.
Extent extent_of(const Model& model, const Range& span);

class Refinement {
 public:
  Refinement(const Model& model, const MeshChoice& choice) : model_(model), choice_(choice) {}

  /// A wider or a finer mesh, if the misfit asks for one and the user and the cost allow it.
  [[nodiscard]] std::optional<Resolution> cure(const Resolution& resolution,
                                               const ErrorIndicator& misfit) const;

  /// Throws the error again if there can be no more, as in a trap that is built in.
  [[nodiscard]] Resolution with_more_modes(Resolution resolution, const ModesFilled& error) const;

  /// With cells as fine as those of another mesh, within the same limits.
  [[nodiscard]] Resolution as_fine_as(const Resolution& resolution, const Resolution& other) const;

  struct Steady {
    Resolution resolution;
    std::vector<double> state;
    double error;  ///< about its L1 error, if the limits kept that from being small; or else 0
  };

  /// On the first mesh from this one on whose steady state a finer mesh agrees. The shares of deep
  /// wells hang on the barrier between them, where there is too little density to show a misfit.
  /// At rest the state is Boltzmann's, by quadrature.
  [[nodiscard]] Steady steady_state(const Controls& controls, const Resolution& resolution) const;

  [[nodiscard]] std::vector<double> density_on(const Grid& grid, const Steady& steady) const;

 private:
  [[nodiscard]] Steady first_that_fits(const Controls& controls, Resolution resolution) const;
  [[nodiscard]] double distance(const Steady& a, const Steady& b) const;
  [[nodiscard]] Steady judged_by_a_coarser(const Controls& controls, Steady found,
                                           const WellShares& wells) const;
  [[nodiscard]] double difference(const Steady& a, const Steady& b, const WellShares& wells) const;
  [[nodiscard]] Steady converged(const Controls& controls, Steady found) const;
  [[nodiscard]] Steady resolving_barriers(const Controls& controls, Steady found) const;
  [[nodiscard]] Resolution next_to_try(const Steady& found, bool swims) const;
  [[nodiscard]] Resolution scaled(Resolution resolution, double factor) const;
  [[nodiscard]] double tolerated(const Resolution& resolution) const;

  Model model_;
  MeshChoice choice_;
};

/// About the L1 error that a misfit shows, if that is large enough to speak of; or else 0.
double error_shown_by(const ErrorIndicator& misfit);

}  // namespace tumble
