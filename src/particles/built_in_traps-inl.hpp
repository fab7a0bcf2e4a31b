// The traps that are built in, on a block of particles, once for each instruction set.
#if defined(TUMBLE_PARTICLES_BUILT_IN_TRAPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_BUILT_IN_TRAPS_INL
#undef TUMBLE_PARTICLES_BUILT_IN_TRAPS_INL
#else
#define TUMBLE_PARTICLES_BUILT_IN_TRAPS_INL
#endif

#include <hwy/highway.h>

#include <type_traits>
#include <utility>

#include "particles/block_trap.hpp"
#include "particles/ensemble.hpp"
#include "particles/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

/// The trap's energy over its stiffness, times two, at the squared distance r2.
HWY_INLINE Real doubled_energy(HarmonicTrap /*trap*/, Real r2) { return r2; }

/// The trap's force over that of its harmonic part.
HWY_INLINE Real force_ratio(HarmonicTrap /*trap*/, Real /*r2*/) { return hn::Set(Reals(), 1); }

/// Moves the particles by the force beyond the harmonic part, as if there were no other.
HWY_INLINE void apply_cubic_force(HarmonicTrap /*trap*/, const BlockView& /*block*/,
                                  double /*amount*/) {}

HWY_INLINE Real doubled_energy(QuarticTrap trap, Real r2) {
  return hn::MulAdd(hn::Mul(r2, hn::Set(Reals(), trap.quartic / 2)), r2, r2);
}

HWY_INLINE Real force_ratio(QuarticTrap trap, Real r2) {
  return hn::MulAdd(r2, hn::Set(Reals(), trap.quartic), hn::Set(Reals(), 1));
}

/// The exact flow, to x / sqrt(1 + amount r^2).
HWY_INLINE void apply_cubic_force(QuarticTrap /*trap*/, const BlockView block, double amount) {
  const Reals d;
  for_each_vector([&](std::size_t i) HWY_ATTR {
    Real divisor_squared = hn::Set(d, 1);
    for (std::size_t axis = 0; axis < block.dimension; ++axis) {
      const Real x = load(block.position[axis] + i);
      divisor_squared = hn::MulAdd(hn::Mul(x, hn::Set(d, amount)), x, divisor_squared);
    }
    if (block.dimension == 1)
      return hn::Store(hn::Div(load(block.position[0] + i), hn::Sqrt(divisor_squared)), d,
                       block.position[0] + i);
    const Real factor = hn::Div(hn::Set(d, 1), hn::Sqrt(divisor_squared));
    for (std::size_t axis = 0; axis < block.dimension; ++axis)
      hn::Store(hn::Mul(factor, load(block.position[axis] + i)), d, block.position[axis] + i);
  });
}

/// The block's positions count from the centre at which the trap is held.
template <typename TrapType>
class BuiltInForce final : public BlockTrap {
 public:
  BuiltInForce(TrapType trap, const Ensemble& ensemble, const BlockView& block)
      : trap_(trap), ensemble_(ensemble), block_(block) {}

  void start(const StepKey& /*key*/) override {
    stiffness_ = ensemble_.initial()[stiffness];
    displacement_ = pending_cubic_ = 0;
  }

  double before(const PlannedStep& planned) override {
    const bool does_work = ensemble_.settings.work && planned.stiffness_change != 0;
    if (does_work || planned.extras.center.displacement != displacement_) apply_pending_cubic();
    move_center(planned.extras.center.displacement);
    stiffness_ += planned.stiffness_change;
    add_active_work(planned.extras.active_work.drag_before,
                    planned.extras.active_work.force_before);
    const double change = ensemble_.settings.work ? planned.stiffness_change : 0;
    if constexpr (std::is_same_v<TrapType, HarmonicTrap>) return change;
    if (change != 0) add_energy(change, block_.work, block_.work);
    pending_cubic_ += planned.step.cubic_before;
    apply_pending_cubic();
    return 0;
  }

  void after(const PlannedStep& planned) override {
    shift(planned.extras.center.shift);
    pending_cubic_ = planned.step.cubic_after;
    if (ensemble_.settings.heat) apply_pending_cubic();
    add_active_work(planned.extras.active_work.drag_after, planned.extras.active_work.force_after);
  }

  void observe(const PlannedFrame& frame, TrapObservation& observed) override {
    apply_pending_cubic();
    move_center(frame.displacement);
    observed.origin = ensemble_.initial()[center] + displacement_;
    const bool work_is_pending = ensemble_.settings.work && frame.work_weight != 0;
    if (work_is_pending) add_energy(frame.work_weight, block_.work, work_at_frame_.data());
    observed.work = work_is_pending ? work_at_frame_.data() : block_.work;
    if (!ensemble_.settings.heat) return;
    observed.energy.fill(0);
    add_energy(frame.stiffness, observed.energy.data(), observed.energy.data());
  }

 private:
  /// Two halves of a flow are made as one, unless the positions between them are needed.
  void apply_pending_cubic() {
    if (pending_cubic_ != 0) apply_cubic_force(trap_, block_, std::exchange(pending_cubic_, 0));
  }

  /// sum = so_far + the energy at this stiffness
  void add_energy(double k, const double* so_far, double* sum) const {
    const BlockView block = block_;
    for_each_vector([&](std::size_t i) HWY_ATTR {
      const Real energy =
          doubled_energy(trap_, dot(block.position, block.position, block.dimension, i));
      hn::Store(hn::MulAdd(hn::Set(Reals(), k / 2), energy, load(so_far + i)), Reals(), sum + i);
    });
  }

  void shift(double distance) const {
    if (distance == 0) return;
    double* x = block_.position[0];
    for_each_vector([&](std::size_t i) HWY_ATTR { add_to(x, i, hn::Set(Reals(), distance)); });
  }

  void move_center(double displacement) {
    if (displacement == displacement_) return;
    if (ensemble_.settings.work) add_energy(-stiffness_, block_.work, block_.work);
    shift(std::exchange(displacement_, displacement) - displacement);
    if (ensemble_.settings.work) add_energy(stiffness_, block_.work, block_.work);
  }

  /// One end's part of a `ActiveWorkWeights`.
  void add_active_work(double drag, double force) const {
    if (drag == 0 && force == 0) return;
    const Reals d;
    const BlockView block = block_;
    for_each_vector([&](std::size_t i) HWY_ATTR {
      const auto product = [&](const auto& a, const auto& b)
                               HWY_ATTR { return dot(a, b, block.dimension, i); };
      const Real with_drag =
          hn::MulAdd(hn::Set(d, drag), product(block.propulsion, block.propulsion),
                     load(block.active_work + i));
      const Real alignment = hn::Mul(product(block.propulsion, block.position),
                                     force_ratio(trap_, product(block.position, block.position)));
      hn::Store(hn::NegMulAdd(hn::Set(d, force), alignment, with_drag), d, block.active_work + i);
    });
  }

  BlockArray<double> work_at_frame_{};  ///< at a frame, with what no step has added yet
  TrapType trap_;
  const Ensemble& ensemble_;
  BlockView block_;
  double stiffness_ = 0;
  double displacement_ = 0;
  double pending_cubic_ = 0;
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
