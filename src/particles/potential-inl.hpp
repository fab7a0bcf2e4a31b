// A user's potential on a block of particles.
//
// The swimmer's block moves freely, which gives the path Y of its swimming and its noise. The
// position is
//
//   x(t) = x0 + Y(t) + integral of f(x) dt,    f = -mu grad U.
//
// Kutta's third-order rule adds the integral over a pair of free steps, of the total length H:
//
//   k1 = f(x0),    k2 = f(x0 + Y(H/2) + H k1 / 2),    k3 = f(x0 + Y(H) + H (2 k2 - k1)),
//   x1 = x0 + Y(H) + H (k1 + 4 k2 + k3) / 6.
//
// Its stages lie at the times at which Y is known. The weak order is two, with a small error
// constant. The trap's work is summed as differences of U at the stages, and the propulsion's by
// Simpson's rule.

#include <hwy/highway.h>

#include <algorithm>
#include <utility>

#include "particles/block_trap.hpp"
#include "particles/ensemble.hpp"
#include "particles/program-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

class PotentialForce final : public BlockTrap {
 public:
  PotentialForce(const PotentialTrap& trap, const Ensemble& ensemble, const BlockView& block)
      : ensemble_(ensemble),
        block_(block),
        scratch_(scratch_for(trap.programs(), ensemble.work_programs)),
        energy_(trap.programs().energy, block, scratch_),
        gradient_(trap.programs().gradient, block, scratch_),
        work_(ensemble.work_programs.work, block, scratch_),
        work_and_gradient_(ensemble.work_programs.work_and_gradient, block, scratch_) {}

  void start(const StepKey& key) override {
    ensemble_.start->place(ensemble_.model(), key, block_);
    for (const ControlSet which : {work_from, work_to, now}) set(which, ensemble_.initial());
    gradient_.set_parameters(controls(now));
    piece_ = StepTimes::before_start;
    varying_.clear();
    in_pair_ = false;
  }

  double before(const PlannedStep& planned) override {
    const StepTimes& times = ensemble_.plan.times[planned.segment];
    if (!in_pair_) {
      elapsed_ = times.elapsed + static_cast<double>(planned.number) * times.length;
      length_ = 2 * times.length;
      if (times.piece != piece_) enter(times.piece);
      take_stage<0>();
    } else {
      take_stage<1>();
    }
    return 0;
  }

  void after(const PlannedStep& /*planned*/) override {
    if (std::exchange(in_pair_, !in_pair_)) take_stage<2>();
  }

  void observe(const PlannedFrame& frame, TrapObservation& observed) override {
    const Controls c = frame.time < 0 ? ensemble_.initial() : ensemble_.protocol->at(frame.time);
    set(work_to, c);
    if (work_is_pending()) add_work(work_);
    observed.work = block_.work;
    if (!ensemble_.settings.heat) return;
    energy_.set_parameters(c.values);
    energy_.run();
    std::copy_n(energy_.result(0), block_size, observed.energy.data());
  }

 private:
  /// The rule in a low-storage form, with one extra array, the carry. With a = H f at a stage, the
  /// position gains to_position . (a, carry), and the carry becomes to_carry . (a, carry).
  struct Stage {
    double time;        ///< as a fraction of the pair
    double weight;      ///< in Simpson's rule
    double work_until;  ///< the trap's change up to this time does its work at this stage
    std::array<double, 2> to_position;
    std::array<double, 2> to_carry;
  };

  static constexpr std::array<Stage, 3> stages{
      {{0, 1.0 / 6, 1.0 / 6, {0.5, 0}, {1, 0}},
       {0.5, 4.0 / 6, 5.0 / 6, {2, -1.5}, {-4.0 / 3, 7.0 / 6}},
       {1, 1.0 / 6, 1, {1.0 / 6, 1}, {0, 0}}}};

  static std::vector<BlockArray<double>> scratch_for(const PotentialTrap::Programs& all,
                                                     const PotentialTrap::WorkPrograms& work) {
    return std::vector<BlockArray<double>>(
        std::max({all.energy.arrays(), all.gradient.arrays(), work.work.arrays(),
                  work.work_and_gradient.arrays()}) -
        Program::inputs);
  }

  /// The programs take three sets of controls. The work is the change of U from the first set to
  /// the second, and the gradient is that at the third.
  enum ControlSet : std::uint8_t { work_from, work_to, now };

  std::span<double> controls(ControlSet which) {
    return std::span(parameters_).subspan(which * Controls::places, Controls::places);
  }
  void set(ControlSet which, const Controls& c) {
    std::ranges::copy(c.values, controls(which).begin());
  }

  void enter(std::size_t piece) {
    piece_ = piece;
    for (const ControlSet which : {work_to, now})
      set(which, ensemble_.protocol->after(piece, elapsed_));
    gradient_.set_parameters(controls(now));
    varying_.clear();
    for (const Control& control : ensemble_.model().controls) {
      const bool matters = control == speed ? ensemble_.settings.heat
                                            : std::ranges::count(trap_controls_, control) > 0;
      if (matters && ensemble_.protocol->varies(control, piece)) varying_.push_back(control);
    }
  }

  /// Sets the controls that vary to their values at a fraction of the pair.
  void advance_controls(ControlSet which, double fraction) {
    for (const Control& control : varying_) {
      controls(which)[control.place] =
          ensemble_.protocol->value_after(control, piece_, elapsed_ + fraction * length_);
    }
  }

  [[nodiscard]] bool work_is_pending() {
    return ensemble_.settings.work &&
           std::ranges::any_of(trap_controls_, [&](const Control& control) {
             return controls(work_to)[control.place] != controls(work_from)[control.place];
           });
  }

  /// Adds the pending work, at the present positions. It is a difference of energies, so the
  /// formula may depend on its controls in any way.
  void add_work(BlockProgram& program) {
    program.set_parameters(parameters_);
    program.run();
    for (const Control& control : trap_controls_)
      controls(work_from)[control.place] = controls(work_to)[control.place];
  }

  /// Adds both works of a stage, and returns the gradient of U.
  HWY_NOINLINE Axes evaluate(const Stage& stage) {
    advance_controls(now, stage.time);
    if (ensemble_.settings.work) advance_controls(work_to, stage.work_until);
    const bool does_work = work_is_pending();
    if (does_work) {
      add_work(work_and_gradient_);
    } else {
      if (!varying_.empty()) gradient_.set_parameters(controls(now));
      gradient_.run();
    }
    Axes gradient{};
    for (std::size_t axis = 0; axis < block_.dimension; ++axis)
      gradient[axis] = does_work ? work_and_gradient_.result(1 + axis) : gradient_.result(axis);
    if (ensemble_.settings.heat && piece_ != StepTimes::before_start)
      add_active_work(gradient, stage.weight * length_);
    return gradient;
  }

  template <std::size_t Number>
  void take_stage() {
    const Axes gradient = evaluate(stages[Number]);
    for (std::size_t axis = 0; axis < block_.dimension; ++axis)
      apply_force<Number>(gradient[axis], axis);
  }

  void add_active_work(const Axes& gradient, double time) {
    const Reals d;
    const BlockView block = block_;
    const double v = controls(now)[speed.place];
    const Real drag = hn::Set(d, time * square(v) / ensemble_.model().mobility);
    const Real force = hn::Set(d, time * v);
    for_each_vector([&](std::size_t i) HWY_ATTR {
      const Real against_drag =
          hn::Mul(drag, dot(block.propulsion, block.propulsion, block.dimension, i));
      add_to(
          block.active_work, i,
          hn::NegMulAdd(force, dot(block.propulsion, gradient, block.dimension, i), against_drag));
    });
  }

  /// The first stage has no carry yet, and the last leaves none.
  template <std::size_t Number>
  void apply_force(const double* HWY_RESTRICT gradient, std::size_t axis) {
    constexpr Stage stage = stages[Number];
    const Reals d;
    const double force = -ensemble_.model().mobility * length_;
    const Real x_by_gradient = hn::Set(d, force * stage.to_position[0]);
    const Real x_by_carry = hn::Set(d, stage.to_position[1]);
    const Real carry_by_gradient = hn::Set(d, force * stage.to_carry[0]);
    const Real carry_by_carry = hn::Set(d, stage.to_carry[1]);
    double* HWY_RESTRICT x = block_.position[axis];
    double* HWY_RESTRICT carry = carry_[axis].data();
    HWY_UNROLL(4)
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      const Real g = load(gradient + i);
      Real moved = load(x + i);
      Real carried = hn::Mul(carry_by_gradient, g);
      if constexpr (Number > 0) {
        moved = hn::MulAdd(x_by_carry, load(carry + i), moved);
        carried = hn::MulAdd(carry_by_carry, load(carry + i), carried);
      }
      hn::Store(hn::MulAdd(x_by_gradient, g, moved), d, x + i);
      if constexpr (Number + 1 < stages.size()) hn::Store(carried, d, carry + i);
    }
  }

  std::array<BlockArray<double>, 3> carry_{};
  const Ensemble& ensemble_;
  std::span<const Control> trap_controls_ = ensemble_.model().trap_controls();
  BlockView block_;
  std::vector<BlockArray<double>> scratch_;
  BlockProgram energy_;
  BlockProgram gradient_;
  BlockProgram work_;
  BlockProgram work_and_gradient_;

  std::size_t piece_ = StepTimes::before_start;
  ControlList varying_;  ///< those that vary on that piece and are needed here
  double elapsed_ = 0;   ///< of the piece, at the pair's beginning
  double length_ = 0;    ///< of the pair
  bool in_pair_ = false;
  std::array<double, 3 * Controls::places> parameters_{};  ///< each `ControlSet` in turn
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
