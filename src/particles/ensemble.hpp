// All that the kernel needs to know of one protocol.
#pragma once

#include <memory>

#include "numerics/grid.hpp"
#include "particles/initial_distribution.hpp"
#include "particles/random.hpp"
#include "particles/step_plan.hpp"

namespace tumble {

/// The protocol must outlive it.
struct Ensemble {
  const Protocol* protocol;
  StepPlan plan;
  Grid grid;
  EnsembleOptions settings;
  // In a potential.
  std::shared_ptr<const InitialDistribution> start;
  PotentialTrap::WorkPrograms work_programs;

  [[nodiscard]] const Model& model() const { return protocol->transition().model; }
  [[nodiscard]] const Controls& initial() const { return protocol->transition().initial; }

  /// The state from whose harmonic law a swimmer's block draws its particles. In a potential only
  /// their propulsions are kept.
  [[nodiscard]] Controls drawn_state() const {
    Controls state = initial();
    if (start) state[stiffness] = 1;
    return state;
  }

  /// Unless the mean is known to be 0, a frame's sums count from a place near it.
  [[nodiscard]] std::array<double, 3> origin_of_sums(std::size_t frame) const {
    if (start) return {grid.middle, grid.middle_y, 0};
    return {initial()[center] + plan.frames[frame].travel, 0, 0};
  }

  [[nodiscard]] std::uint64_t blocks() const {
    return (settings.count + block_size - 1) / block_size;
  }

  /// Of one particle, in units of a step.
  [[nodiscard]] double cost() const {
    return plan.total_steps + 10 * plan.total_flips + 2 * static_cast<double>(plan.frames.size()) +
           30;
  }

  /// Whether a block takes so long that a stop cannot wait for it.
  [[nodiscard]] bool slow() const { return plan.total_steps + 10 * plan.total_flips > 3e4; }
};

/// In a potential, without a `start` the particles begin at `boltzmann_start`.
Ensemble make_ensemble(const Protocol& protocol, const Envelope& envelope,
                       const VarianceGuide& guide, std::span<const double> frames, const Grid& grid,
                       const EnsembleOptions& settings,
                       std::shared_ptr<const InitialDistribution> start = nullptr);

}  // namespace tumble
