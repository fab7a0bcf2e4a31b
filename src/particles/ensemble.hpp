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

  /// The state from whose harmonic distribution a swimmer's block draws its particles. In a
  /// potential only their propulsions are kept.
  [[nodiscard]] Controls drawn_state() const {
    Controls state = initial();
    if (start) state[stiffness] = 1;
    return state;
  }

  /// Unless the mean is known to be 0, a frame's sums count from a place near it.
  [[nodiscard]] std::array<double, 3> reference_point(std::size_t frame) const {
    if (start) return {grid.middle, grid.middle_y, 0};
    return {initial()[center] + plan.frames[frame].displacement, 0, 0};
  }

  [[nodiscard]] std::uint64_t blocks() const {
    return (settings.count + block_size - 1) / block_size;
  }

  /// The cost of moving one particle, in units of a step. These weights, and those of `cost`, are
  /// rough. They only serve the estimate of progress and the test below.
  [[nodiscard]] double cost_of_steps() const { return plan.total_steps + 10 * plan.total_flips; }

  /// The same with the frames and the start.
  [[nodiscard]] double cost() const {
    return cost_of_steps() + 2 * static_cast<double>(plan.frames.size()) + 30;
  }

  /// Whether a block takes so long that a request to stop must be able to interrupt it.
  [[nodiscard]] bool slow() const { return cost_of_steps() > 3e4; }
};

/// In a potential, without a `start` the particles begin at `boltzmann_start`.
Ensemble make_ensemble(const Protocol& protocol, const Envelope& envelope,
                       const VarianceEstimate& variance, std::span<const double> frames,
                       const Grid& grid, const EnsembleOptions& settings,
                       std::shared_ptr<const InitialDistribution> start = nullptr);

}  // namespace tumble
