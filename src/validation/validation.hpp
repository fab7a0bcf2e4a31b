// Cross-validation of the particles, the PDE and the exact results, at every frame.
//
// The statistical bounds are finite-sample inequalities, so they hold for any number of particles
// and any shape of density. The false-alarm rate is split evenly over all comparisons of a run.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "exact/result.hpp"
#include "numerics/grid.hpp"
#include "particles/summary.hpp"
#include "pde/solver.hpp"
#include "validation/scales.hpp"

namespace tumble {

/// By how much the routes may differ.
struct Leeway {
  double tolerance;       ///< for the error of the numerical methods
  double false_alarm;     ///< the chance that sampling error fails a sound run
  std::size_t protocols;  ///< in that run
};

/// One quantity by two routes. It fails at a frame where the statistic is above the bound.
struct Comparison {
  std::string first;     ///< particles or pde
  std::string second;    ///< pde or exact
  std::string quantity;  ///< density_plus, density_minus, density, polarization_x or _y, or the
                         ///< name of a mean
  std::string description;
  std::vector<double> statistic;
  std::vector<double> bound;

  [[nodiscard]] std::string name() const { return first + "_vs_" + second + "_" + quantity; }

  /// The frame at which it fails worst, if it fails.
  [[nodiscard]] std::optional<std::size_t> worst_failure() const;
};

struct Validation {
  std::vector<Comparison> comparisons;
  std::string mesh_key;  ///< as in `Scales`

  [[nodiscard]] bool passed() const;

  /// Where the routes disagree and which solver the exact results blame; empty if it passed.
  [[nodiscard]] std::string explain(std::span<const double> frames) const;
};

/// The results of one protocol. Any route may be missing.
struct Routes {
  const ParticleResult* particles = nullptr;
  const PdeResult* pde = nullptr;
  const ExactResult* exact = nullptr;
};

Validation validate(const Routes& routes, const Scales& scales, const Grid& grid,
                    const Leeway& leeway);

}  // namespace tumble
