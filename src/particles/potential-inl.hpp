// A user's potential on a block of particles, once for each instruction set.
//
// The swimmer's block moves freely, and so gives the path Y of its swimming and its noise. Over two
// such steps, Kutta's rule of third order adds the force's part of x = x0 + Y + integral of f(x).
// Its three stages lie where Y is known. The weak order is two, with a small constant.
#if defined(TUMBLE_PARTICLES_POTENTIAL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_POTENTIAL_INL
#undef TUMBLE_PARTICLES_POTENTIAL_INL
#else
#define TUMBLE_PARTICLES_POTENTIAL_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <utility>

#include "particles/block_trap-inl.hpp"
#include "particles/program-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

class PotentialForce final : public BlockTrap {
 public:
  PotentialForce(const PotentialTrap& trap, const Ensemble& ensemble, const BlockView& block)
      : ensemble_(ensemble),
        block_(block),
        scratch_(scratch_for(trap.programs())),
        energy_(trap.programs().energy, block, scratch_),
        gradient_(trap.programs().gradient, block, scratch_),
        change_(trap.programs().change, block, scratch_),
        both_(trap.programs().change_and_gradient, block, scratch_) {}

  void start(const Turn& turn) override {
    ensemble_.start->place(ensemble_.model(), turn, block_);
    paid_ = now_ = ensemble_.initial();
    gradient_.set_parameters(now_.values);
    piece_ = StepTimes::before_start;
    in_pair_ = false;
  }

  double before(const Stride& stride) override {
    const StepTimes& times = ensemble_.plan.times[stride.run];
    if (!in_pair_) {
      elapsed_ = times.elapsed + static_cast<double>(stride.number) * times.length;
      length_ = 2 * times.length;
      if (times.piece != piece_) enter(times.piece);
    }
    take_stage(stages[in_pair_ ? 1 : 0]);
    return 0;
  }

  void after(const Stride& /*stride*/) override {
    if (std::exchange(in_pair_, !in_pair_)) take_stage(stages[2]);
  }

  void read(const FrameMark& frame, TrapReading& reading) override {
    const Controls c = frame.time < 0 ? ensemble_.initial() : ensemble_.protocol->at(frame.time);
    if (ensemble_.settings.work) {
      if (owes_work(c)) pay(change_, c, c);
      std::copy_n(block_.work, block_size, reading.work.data());
    }
    if (!ensemble_.settings.heat) return;
    energy_.set_parameters(c.values);
    energy_.run();
    std::copy_n(energy_.result(0), block_size, reading.energy.data());
  }

 private:
  /// With a the force's move over the whole pair, the position gains to_position . (a, carry), and
  /// the carry becomes to_carry . (a, carry).
  struct Stage {
    double time;    ///< as a fraction of the pair
    double weight;  ///< in Simpson's rule
    double paid;    ///< its positions pay for the change of the trap up to this time
    std::array<double, 2> to_position;
    std::array<double, 2> to_carry;
  };

  static constexpr std::array<Stage, 3> stages{
      {{0, 1.0 / 6, 1.0 / 6, {0.5, 0}, {1, 0}},
       {0.5, 4.0 / 6, 5.0 / 6, {2, -1.5}, {-4.0 / 3, 7.0 / 6}},
       {1, 1.0 / 6, 1, {1.0 / 6, 1}, {0, 0}}}};

  static std::vector<BlockArray<double>> scratch_for(const PotentialTrap::Programs& all) {
    return std::vector<BlockArray<double>>(
        std::max({all.energy.arrays(), all.gradient.arrays(), all.change.arrays(),
                  all.change_and_gradient.arrays()}) -
        3);
  }

  void enter(std::size_t piece) {
    piece_ = piece;
    now_ = ensemble_.protocol->after(piece, elapsed_);
    gradient_.set_parameters(now_.values);
    varying_.clear();
    for (const Control& control : ensemble_.model().controls) {
      const bool matters = control == speed
                               ? ensemble_.settings.heat
                               : std::ranges::count(ensemble_.model().trap_controls(), control) > 0;
      if (matters && ensemble_.protocol->varies(control, piece)) varying_.push_back(control);
    }
  }

  [[nodiscard]] Controls controls_at(double fraction) const {
    Controls c = now_;
    for (const Control& control : varying_)
      c[control] = ensemble_.protocol->value_after(control, piece_, elapsed_ + fraction * length_);
    return c;
  }

  [[nodiscard]] bool owes_work(const Controls& c) const {
    return ensemble_.settings.work &&
           std::ranges::any_of(trap_controls_, [&](const Control& control) {
             return c[control] != paid_[control];
           });
  }

  /// Adds the work of changing the trap to `until`, at the present positions. It is a difference of
  /// energies, so the formula may depend on its controls in any way.
  void pay(BlockProgram& program, const Controls& until, const Controls& now) {
    std::array<double, 3 * Controls::places> parameters;  // NOLINT(*-member-init)
    auto* next = parameters.data();
    for (const Controls* c : {&std::as_const(paid_), &until, &now})
      next = std::ranges::copy(c->values, next).out;
    program.set_parameters(parameters);
    program.run();
    double* work = block_.work;
    const double* change = program.result(0);
    for_each_vector([&](std::size_t i) HWY_ATTR { add_to(work, i, load(change + i)); });
    paid_ = until;
  }

  void take_stage(const Stage& stage) {
    const bool varies = piece_ != StepTimes::before_start && !varying_.empty();
    if (varies) now_ = controls_at(stage.time);
    const Controls until = varies && ensemble_.settings.work ? controls_at(stage.paid) : now_;
    const bool works = owes_work(until);
    if (works) {
      pay(both_, until, now_);
    } else {
      if (varies) gradient_.set_parameters(now_.values);
      gradient_.run();
    }
    std::array<double*, 3> gradient{};
    for (std::size_t axis = 0; axis < block_.dimension; ++axis)
      gradient[axis] = works ? both_.result(1 + axis) : gradient_.result(axis);
    if (ensemble_.settings.heat && piece_ != StepTimes::before_start)
      add_active_work(gradient, stage.weight * length_);
    for (std::size_t axis = 0; axis < block_.dimension; ++axis) push(stage, gradient[axis], axis);
  }

  void add_active_work(const std::array<double*, 3>& gradient, double time) const {
    const Reals d;
    const BlockView block = block_;
    const Real drive = hn::Set(d, time * square(now_[speed]) / ensemble_.model().mobility);
    const Real pull = hn::Set(d, time * now_[speed]);
    for_each_vector([&](std::size_t i) HWY_ATTR {
      const Real driven =
          hn::Mul(drive, dot(block.propulsion, block.propulsion, block.dimension, i));
      add_to(block.active_work, i,
             hn::NegMulAdd(pull, dot(block.propulsion, gradient, block.dimension, i), driven));
    });
  }

  void push(const Stage& stage, const double* HWY_RESTRICT gradient, std::size_t axis) {
    const Reals d;
    const double pull = -ensemble_.model().mobility * length_;
    const Real x_by_gradient = hn::Set(d, pull * stage.to_position[0]);
    const Real x_by_carry = hn::Set(d, stage.to_position[1]);
    const Real carry_by_gradient = hn::Set(d, pull * stage.to_carry[0]);
    const Real carry_by_carry = hn::Set(d, stage.to_carry[1]);
    double* HWY_RESTRICT x = block_.position[axis];
    double* HWY_RESTRICT carry = carry_[axis].data();
    HWY_UNROLL(2)
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      const Real g = load(gradient + i);
      const Real carried = load(carry + i);
      hn::Store(hn::MulAdd(x_by_gradient, g, hn::MulAdd(x_by_carry, carried, load(x + i))), d,
                x + i);
      hn::Store(hn::MulAdd(carry_by_gradient, g, hn::Mul(carry_by_carry, carried)), d, carry + i);
    }
  }

  std::array<BlockArray<double>, 3> carry_{};
  const Ensemble& ensemble_;
  std::span<const Control> trap_controls_ = ensemble_.model().trap_controls();
  BlockView block_;
  std::vector<BlockArray<double>> scratch_;
  BlockProgram energy_;
  BlockProgram gradient_;
  BlockProgram change_;
  BlockProgram both_;

  std::size_t piece_ = StepTimes::before_start;
  ControlList varying_;  ///< on that piece, of those that are needed here
  double elapsed_ = 0;   ///< of the piece, at the pair's beginning
  double length_ = 0;    ///< of the pair
  bool in_pair_ = false;
  Controls now_;
  Controls paid_;  ///< the trap up to which the work has been added
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
