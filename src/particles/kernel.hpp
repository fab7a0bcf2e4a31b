// The vector kernel: one block of particles, from the steady state through all frames.
#pragma once

#include <cstdint>
#include <span>

#include "particles/ensemble.hpp"
#include "particles/stored.hpp"
#include "particles/tallies.hpp"

namespace tumble {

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
