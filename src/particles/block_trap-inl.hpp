// A trap as it acts on a block of particles, once for each instruction set.
#if defined(TUMBLE_PARTICLES_BLOCK_TRAP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_BLOCK_TRAP_INL
#undef TUMBLE_PARTICLES_BLOCK_TRAP_INL
#else
#define TUMBLE_PARTICLES_BLOCK_TRAP_INL
#endif

#include <hwy/highway.h>

#include "particles/ensemble.hpp"
#include "particles/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

/// One step of the plan.
struct Stride {
  const Step& step;
  const StepExtras& extras;
  double stiffness_change;  ///< just before it
  std::size_t run;
  std::uint64_t number;  ///< within that run
};

/// What a trap tells of its particles at a frame.
struct TrapReading {
  double origin = 0;             ///< the x from which the block's positions count
  const double* work = nullptr;  ///< if it is followed
  BlockArray<double> energy;     ///< if the heat is
};

/// A swimmer's block moves as in a harmonic trap about the origin. This does all the rest.
class BlockTrap {
 public:
  BlockTrap() = default;
  virtual ~BlockTrap() = default;
  BlockTrap(const BlockTrap&) = delete;
  BlockTrap& operator=(const BlockTrap&) = delete;

  /// After the swimmer has drawn its particles.
  virtual void start(const Turn& turn) = 0;

  /// Returns the change of a harmonic stiffness whose work is left to the swimmer's move.
  virtual double before(const Stride& stride) = 0;
  virtual void after(const Stride& stride) = 0;

  virtual void read(const FrameMark& frame, TrapReading& reading) = 0;
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
