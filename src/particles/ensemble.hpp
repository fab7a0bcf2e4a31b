// All that the kernel needs to simulate the particles of one protocol.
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
  // These two are for a user's potential. Otherwise the swimmer's block draws the start.
  std::shared_ptr<const InitialDistribution> start;
  PotentialTrap::WorkPrograms work_programs;

  [[nodiscard]] const Model& model() const { return protocol->transition().model; }
  [[nodiscard]] const Controls& initial() const { return protocol->transition().initial; }

  /// The controls whose steady state in a harmonic trap the swimmer's block draws. If there is a
  /// `start`, only the propulsions of that draw are kept, and the stiffness is arbitrary.
  [[nodiscard]] Controls drawn_state() const {
    Controls state = initial();
    if (start) state[stiffness] = 1;
    return state;
  }

  /// A point near the mean position. Moments are summed about it, so that they do not cancel.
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

/// In a user's potential, the particles begin at `boltzmann_start` unless a `start` is given.
Ensemble make_ensemble(const Protocol& protocol, const Envelope& envelope,
                       const VarianceEstimate& variance, std::span<const double> frames,
                       const Grid& grid, const EnsembleOptions& settings,
                       std::shared_ptr<const InitialDistribution> start = nullptr);

}  // namespace tumble
