// Cross-validation of the particles, the PDE and the exact results, at every frame.
//
// The statistical bounds are finite-sample inequalities, so they hold for any number of particles
// and any shape of density. The false-alarm rate is split evenly over all comparisons of a run.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "exact/result.hpp"
#include "numerics/grid.hpp"
#include "particles/summary.hpp"
#include "pde/solver.hpp"
#include "scales/boltzmann_state.hpp"
#include "validation/magnitudes.hpp"

namespace tumble {

/// By how much the methods may differ.
struct Tolerances {
  double tolerance;       ///< for the error of the numerical methods
  double false_alarm;     ///< the probability that sampling error fails a correct run
  std::size_t protocols;  ///< in that run
};

enum class Check : std::uint8_t {
  methods,    ///< two methods against each other
  boltzmann,  ///< one against the Boltzmann distribution, while the controls are held
  drift,      ///< one against its own first frame, likewise
  range,      ///< the particles against the PDE's mesh
};

inline constexpr std::array position_names{"mean_position", "mean_position_y", "mean_position_z"};

/// One quantity by two methods. It fails at a frame where the statistic is above the bound.
struct Comparison {
  std::string first;     ///< particles or pde
  std::string second;    ///< pde, exact, boltzmann, start or mesh
  std::string quantity;  ///< density_plus, density_minus, density, polarization_x or _y, or the
                         ///< name of a mean
  std::string description;
  std::vector<double> statistic;
  std::vector<double> bound;
  Check kind = Check::methods;

  [[nodiscard]] std::string name() const { return first + "_vs_" + second + "_" + quantity; }

  /// The frame at which it fails worst, if it fails.
  [[nodiscard]] std::optional<std::size_t> worst_failure() const;
};

struct Validation {
  std::vector<Comparison> comparisons;
  // These are copied from `Magnitudes` and `Assumptions`, for the explanation.
  std::string mesh_key;
  std::string span_keys;
  std::string doubt_on_start;
  std::string doubt;

  [[nodiscard]] bool passed() const;

  /// What has failed, with its cause and its cure; empty if it passed.
  [[nodiscard]] std::string explain(std::span<const double> frames) const;
};

/// The results of one protocol. Any method may be missing.
struct MethodResults {
  const ParticleResult* particles = nullptr;
  const PdeResult* pde = nullptr;
  const ExactResult* exact = nullptr;
};

/// What the methods have in common. Their agreement cannot test it, so it is checked separately.
struct Assumptions {
  std::size_t held_frames = 0;  ///< so many first frames must still show the initial state
  std::optional<BoltzmannState> boltzmann;  ///< the initial state, if it is known to be Boltzmann's
  std::string doubt_on_start;  ///< why the particles may not start in the initial state
  std::string doubt = {};      ///< why the result may be wrong even if all checks pass
  Box mesh = {};               ///< the extent of the PDE's mesh, if that does not move
};

Validation validate(const MethodResults& results, const Magnitudes& magnitudes, const Grid& grid,
                    const Tolerances& tolerances, const Assumptions& assumptions = {});

}  // namespace tumble
