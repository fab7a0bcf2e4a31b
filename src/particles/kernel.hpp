// The vector kernel: one block of particles, from the steady state through all frames.
#pragma once

#include <cstdint>
#include <span>

#include "numerics/grid.hpp"
#include "particles/random.hpp"
#include "particles/step_plan.hpp"
#include "particles/stored.hpp"
#include "particles/tallies.hpp"

namespace tumble {

struct Ensemble {
  Model model;
  Controls initial;
  StepPlan plan;
  Grid grid;
  EnsembleOptions settings;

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

Ensemble make_ensemble(const Protocol& protocol, const Envelope& envelope,
                       const VarianceGuide& guide, std::span<const double> frames, const Grid& grid,
                       const EnsembleOptions& settings);

/// Seconds spent on each part of the kernel.
struct KernelTimes {
  double start = 0;
  double steps = 0;
  double tallies = 0;
};

/// Simulates the blocks, adds them to the tallies, and fills `stored` with those of their particles
/// that are to be stored. The times are estimated from a sample of the blocks, so that the clock
/// costs nothing. A slow ensemble may throw Interrupted, which spoils the tallies.
KernelTimes simulate_blocks(const Ensemble& ensemble, const Share& blocks, Tallies& tallies,
                            StoredParticles& stored);

}  // namespace tumble
