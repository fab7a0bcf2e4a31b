// The interface between the kernel and a trap.
#pragma once

#include "particles/block.hpp"
#include "particles/step_plan.hpp"

namespace tumble {

/// One step of the plan.
struct PlannedStep {
  const Step& step;
  const StepExtras& extras;
  double stiffness_change;  ///< the jump of the held stiffness just before the step
  std::size_t segment;
  std::uint64_t number;  ///< within that segment
};

/// What a trap knows of its particles at a frame.
struct TrapObservation {
  double origin = 0;             ///< the x from which the block's positions are measured
  const double* work = nullptr;  ///< if the work is followed
  BlockArray<double> energy;     ///< if the heat is followed
};

/// A swimmer's block moves as in a harmonic trap about the origin, or freely. The trap adds the
/// rest of its force before and after each such step, and it sums the works.
class BlockTrap {
 public:
  BlockTrap() = default;
  virtual ~BlockTrap() = default;
  BlockTrap(const BlockTrap&) = delete;
  BlockTrap& operator=(const BlockTrap&) = delete;

  /// Begins a new block, after the swimmer has drawn its particles.
  virtual void start(const StepKey& key) = 0;

  /// Returns the jump of a harmonic stiffness if the swimmer's step is to add its work, or else 0.
  virtual double before(const PlannedStep& planned) = 0;
  virtual void after(const PlannedStep& planned) = 0;

  virtual void observe(const PlannedFrame& frame, TrapObservation& observed) = 0;
};

}  // namespace tumble
