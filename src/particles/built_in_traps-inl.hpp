// The harmonic and the quartic trap, U = k (r^2 / 2 + b r^4 / 4), on a block of particles.
//
// The swimmer's step holds the linear force. The cubic force is added by Strang splitting, for half
// a step before and half a step after, with the exact solution of dr/dt = -mu k b r^3:
//
//   r -> r / sqrt(1 + a r^2),    where a is the integral of 2 b mu k.
//
// For the work, the stiffness and the centre are held for each step and jump between steps. The
// work is the sum of the changes of U at those jumps.

#include <hwy/highway.h>

#include <utility>

#include "particles/block_trap.hpp"
#include "particles/ensemble.hpp"
#include "particles/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

/// Each trap has three functions. The first is 2 U / k at the squared distance r2.
HWY_INLINE Real doubled_energy(HarmonicTrap /*trap*/, Real r2) { return r2; }

/// The trap's force over that of its harmonic part.
HWY_INLINE Real force_ratio(HarmonicTrap /*trap*/, Real /*r2*/) { return hn::Set(Reals(), 1); }

/// Moves the particles by the force beyond the harmonic part alone; `amount` is the a above.
HWY_INLINE void apply_cubic_force(HarmonicTrap /*trap*/, const BlockView& /*block*/,
                                  double /*amount*/) {}

HWY_INLINE Real doubled_energy(QuarticTrap trap, Real r2) {
  return hn::MulAdd(hn::Mul(r2, hn::Set(Reals(), trap.quartic / 2)), r2, r2);
}

HWY_INLINE Real force_ratio(QuarticTrap trap, Real r2) {
  return hn::MulAdd(r2, hn::Set(Reals(), trap.quartic), hn::Set(Reals(), 1));
}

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

/// The block's positions are measured from the centre at which the trap is held.
template <BuiltInTrap Kind>
class BuiltInForce final : public BlockTrap {
 public:
  BuiltInForce(Kind trap, const Ensemble& ensemble, const BlockView& block)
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
    if constexpr (Kind::linear_force) return change;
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
  /// The half steps of the cubic force after one step and before the next are merged, unless the
  /// positions between them are needed.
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

  /// Adds the propulsion's work for one end of a step, given its `ActiveWorkWeights`.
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

  BlockArray<double> work_at_frame_{};  ///< with the part that no step has added yet
  Kind trap_;
  const Ensemble& ensemble_;
  BlockView block_;
  double stiffness_ = 0;
  double displacement_ = 0;
  double pending_cubic_ = 0;
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
