// The vector kernel, which takes one block of particles at a time from the start through all
// frames.
#pragma once

#include "particles/ensemble.hpp"
#include "particles/stored.hpp"
#include "particles/summary.hpp"

namespace tumble {

/// Seconds spent on each part of the kernel.
struct KernelTimes {
  double start = 0;
  double steps = 0;
  double statistics = 0;
};

/// Simulates the blocks, adds them to the statistics, and fills `stored` with those of their
/// particles that are to be stored. The times are estimated from a sample of the blocks. A slow
/// ensemble may throw Interrupted, which leaves the statistics invalid.
KernelTimes simulate_blocks(const Ensemble& ensemble, const Share& blocks,
                            EnsembleStatistics& statistics, StoredParticles& stored);

/// Simulates the whole ensemble on this rank, in one go.
ParticleResult simulate(const Ensemble& ensemble, StoredParticles* stored = nullptr);

}  // namespace tumble
