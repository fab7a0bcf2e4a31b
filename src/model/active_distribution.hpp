// The steady distribution of y = x mu k / v for run-and-tumble particles that move right on a line,
// in a harmonic trap and without diffusion (arXiv:2304.06023). It comes with a composite Gauss rule
// for averages over it.
#pragma once

#include <array>
#include <cstdint>
#include <unordered_map>

#include "numerics/quadrature.hpp"

namespace tumble {

/// The density (1 + y)^beta (1 - y)^(beta - 1) / B(1/2, beta) on (-1, 1); at beta = 0, y is 1.
///
/// The rule has equal panels, made on demand, so that averaging a narrow function costs the same
/// however narrow it is. The two end panels absorb the powers of 1 + y and 1 - y in their weights.
class ActiveDistribution {
 public:
  using Panel = std::array<QuadratureNode, 16>;

  /// The rule is good to about 1e-12 for functions that vary on a scale of `resolution` or more.
  ActiveDistribution(double beta, double resolution);

  [[nodiscard]] double density(double y) const;
  [[nodiscard]] double mass_below(double y) const;
  [[nodiscard]] double mass_above(double y) const;

  [[nodiscard]] std::int64_t panels() const { return panels_; }
  [[nodiscard]] std::int64_t panel_at(double y) const;
  [[nodiscard]] double panel_edge(std::int64_t index) const;
  const Panel& panel(std::int64_t index);

 private:
  [[nodiscard]] Panel make_panel(std::int64_t index) const;

  double beta_;
  double normalisation_;
  double half_width_;  ///< the panels span |y| up to this, beyond which the density is negligible
  std::int64_t panels_;
  std::unordered_map<std::int64_t, Panel> made_;
};

}  // namespace tumble
