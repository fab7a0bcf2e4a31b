// The traps that are built in, on a block of particles, once for each instruction set.
#if defined(TUMBLE_PARTICLES_ROUND_TRAPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_ROUND_TRAPS_INL
#undef TUMBLE_PARTICLES_ROUND_TRAPS_INL
#else
#define TUMBLE_PARTICLES_ROUND_TRAPS_INL
#endif

#include <hwy/highway.h>

#include <type_traits>

#include "particles/block_trap-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

/// The trap's energy over its stiffness, times two, at the squared distance r2.
HWY_INLINE Real doubled_energy(HarmonicTrap /*trap*/, Real r2) { return r2; }

/// The trap's force over that of its harmonic part.
HWY_INLINE Real force_ratio(HarmonicTrap /*trap*/, Real /*r2*/) { return hn::Set(Reals(), 1); }

/// Moves the particles by the force beyond the harmonic part, as if there were no other.
HWY_INLINE void squeeze(HarmonicTrap /*trap*/, const BlockView& /*block*/, double /*amount*/) {}

HWY_INLINE Real doubled_energy(QuarticTrap trap, Real r2) {
  return hn::MulAdd(hn::Mul(r2, hn::Set(Reals(), trap.quartic / 2)), r2, r2);
}

HWY_INLINE Real force_ratio(QuarticTrap trap, Real r2) {
  return hn::MulAdd(r2, hn::Set(Reals(), trap.quartic), hn::Set(Reals(), 1));
}

/// The exact flow, to x / sqrt(1 + amount r^2).
HWY_INLINE void squeeze(QuarticTrap /*trap*/, const BlockView block, double amount) {
  const Reals d;
  for_each_vector([&](std::size_t i) HWY_ATTR {
    Real stretch = hn::Set(d, 1);
    for (std::size_t axis = 0; axis < block.dimension; ++axis) {
      const Real x = load(block.position[axis] + i);
      stretch = hn::MulAdd(hn::Mul(x, hn::Set(d, amount)), x, stretch);
    }
    if (block.dimension == 1)
      return hn::Store(hn::Div(load(block.position[0] + i), hn::Sqrt(stretch)), d,
                       block.position[0] + i);
    const Real factor = hn::Div(hn::Set(d, 1), hn::Sqrt(stretch));
    for (std::size_t axis = 0; axis < block.dimension; ++axis)
      hn::Store(hn::Mul(factor, load(block.position[axis] + i)), d, block.position[axis] + i);
  });
}

/// The block's positions count from the centre at which the trap is held.
template <typename TrapType>
class RoundTrap final : public BlockTrap {
 public:
  RoundTrap(TrapType trap, const Ensemble& ensemble, const BlockView& block)
      : trap_(trap), ensemble_(ensemble), block_(block) {}

  void start(const Turn& /*turn*/) override {
    stiffness_ = ensemble_.initial()[stiffness];
    travel_ = owed_squeeze_ = 0;
  }

  double before(const Stride& stride) override {
    const bool works = ensemble_.settings.work && stride.stiffness_change != 0;
    if (works || stride.extras.centering.travel != travel_) finish_squeeze();
    move_center(stride.extras.centering.travel);
    stiffness_ += stride.stiffness_change;
    add_active_work(stride.extras.thrust.drive_before, stride.extras.thrust.pull_before);
    const double change = ensemble_.settings.work ? stride.stiffness_change : 0;
    if constexpr (std::is_same_v<TrapType, HarmonicTrap>) return change;
    if (change != 0) add_energy(change, block_.work, block_.work);
    owed_squeeze_ += stride.step.squeeze_before;
    finish_squeeze();
    return 0;
  }

  void after(const Stride& stride) override {
    shift(stride.extras.centering.shift);
    owed_squeeze_ = stride.step.squeeze_after;
    if (ensemble_.settings.heat) finish_squeeze();
    add_active_work(stride.extras.thrust.drive_after, stride.extras.thrust.pull_after);
  }

  void read(const FrameMark& frame, TrapReading& reading) override {
    finish_squeeze();
    move_center(frame.travel);
    reading.origin = ensemble_.initial()[center] + travel_;
    const bool owes_work = ensemble_.settings.work && frame.work_weight != 0;
    if (owes_work) add_energy(frame.work_weight, block_.work, whole_work_.data());
    reading.work = owes_work ? whole_work_.data() : block_.work;
    if (!ensemble_.settings.heat) return;
    reading.energy.fill(0);
    add_energy(frame.stiffness, reading.energy.data(), reading.energy.data());
  }

 private:
  /// Two halves of a flow are made as one, unless the positions between them are needed.
  void finish_squeeze() {
    if (owed_squeeze_ != 0) squeeze(trap_, block_, std::exchange(owed_squeeze_, 0));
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

  void move_center(double travel) {
    if (travel == travel_) return;
    if (ensemble_.settings.work) add_energy(-stiffness_, block_.work, block_.work);
    shift(std::exchange(travel_, travel) - travel);
    if (ensemble_.settings.work) add_energy(stiffness_, block_.work, block_.work);
  }

  /// One end's part of a `Thrust`.
  void add_active_work(double drive, double pull) const {
    if (drive == 0 && pull == 0) return;
    const Reals d;
    const BlockView block = block_;
    for_each_vector([&](std::size_t i) HWY_ATTR {
      const auto product = [&](const auto& a, const auto& b)
                               HWY_ATTR { return dot(a, b, block.dimension, i); };
      const Real driven = hn::MulAdd(hn::Set(d, drive), product(block.propulsion, block.propulsion),
                                     load(block.active_work + i));
      const Real against = hn::Mul(product(block.propulsion, block.position),
                                   force_ratio(trap_, product(block.position, block.position)));
      hn::Store(hn::NegMulAdd(hn::Set(d, pull), against, driven), d, block.active_work + i);
    });
  }

  BlockArray<double> whole_work_{};  ///< at a frame, with what no step has added yet
  TrapType trap_;
  const Ensemble& ensemble_;
  BlockView block_;
  double stiffness_ = 0;
  double travel_ = 0;
  double owed_squeeze_ = 0;
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
