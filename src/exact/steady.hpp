// The moments of a steady state in the harmonic trap, and its phase: passive-like with a peak at
// the centre, or active-like with a dip (arXiv:2304.06023). steady.cpp has the formulas.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "model/model.hpp"

namespace tumble {

/// Up to `order`: <r^n> for even n, and <r^(n-1) e . x> for odd n, with x from the centre.
std::vector<double> radial_moments(const Model& model, const Controls& state, std::size_t order);

/// The steady states of one swimmer, by kappa = mu k / Gamma and lambda = v / sqrt(mu k D). Lengths
/// are in units of sqrt(D / (mu k)).
class SteadyFamily {
 public:
  /// A swimmer that both tumbles and diffuses does so in the proportion of `example`.
  SteadyFamily(const Model& model, const Controls& example);

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] Controls state(double kappa, double lambda) const;

  /// For each lambda, the second derivative along an axis of the density in space, at the centre.
  [[nodiscard]] std::vector<double> curvatures(double kappa, std::span<const double> lambdas) const;

  /// The kappa above which the density has a dip there. Only a lambda above sqrt(d) has one, and a
  /// Gaussian swimmer has none.
  [[nodiscard]] std::optional<double> boundary(double lambda) const;

 private:
  Model model_;
  Controls turning_;  ///< the controls that set Gamma, scaled to Gamma = 1
};

/// Whether the steady density has a dip at the centre.
bool is_active_like(const Model& model, const Controls& state);

}  // namespace tumble
