// Swimmers whose direction tumbles or diffuses in the plane or in space, once for each instruction
// set.
#if defined(TUMBLE_PARTICLES_ROTOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_ROTOR_INL
#undef TUMBLE_PARTICLES_ROTOR_INL
#else
#define TUMBLE_PARTICLES_ROTOR_INL
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <numbers>

#include "particles/tumbles-inl.hpp"
#include "particles/wandering-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

/// Uniform over all directions.
template <std::size_t D>
HWY_INLINE Vector<D> random_direction(const Philox& philox, Word particle) {
  const Reals d;
  const Real one = hn::Set(d, 1);
  Word first;
  Word second;
  philox(particle, first, second);
  const Real half_turns = hn::MulSub(uniform(first), hn::Set(d, 2), one);
  const Real cosine = hn::Cos(d, hn::Mul(half_turns, hn::Set(d, std::numbers::pi)));
  const Real sine =
      hn::CopySign(hn::Sqrt(hn::ZeroIfNegative(hn::NegMulAdd(cosine, cosine, one))), half_turns);
  if constexpr (D == 2) {
    return {cosine, sine};
  } else {
    const Real height = hn::MulSub(uniform(second), hn::Set(d, 2), one);
    const Real radius = hn::Sqrt(hn::NegMulAdd(height, height, one));
    return {hn::Mul(radius, cosine), hn::Mul(radius, sine), height};
  }
}

/// Rotational diffusion over one step.
template <std::size_t D>
class Rotation;

/// In the plane the angle is normal, which is exact.
template <>
class Rotation<2> {
 public:
  HWY_NOINLINE void draw(const Turn& turn, const Wander& wander) {
    const Floats f;
    const double variance = wander.renewal < 0.5 ? -std::log1p(-wander.renewal)
                                                 : -2 * std::log(std::max(wander.memory, 1e-20));
    const Float deviation = hn::Set(f, static_cast<float>(std::sqrt(variance) / std::numbers::pi));
    const Float rounder = hn::Set(f, 0x1.8p23F);  // a sum with it has its units in the lowest bit
    draw_normals(turn, Stream::wander, 0, sines_);
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(f)) {
      const Float half_turns = hn::Mul(deviation, hn::Load(f, &sines_[i]));
      const Float rounded = hn::Add(half_turns, rounder);
      const Float rest = hn::Sub(half_turns, hn::Sub(rounded, rounder));
      const Float sign = hn::BitCast(f, hn::ShiftLeft<31>(hn::BitCast(Halves(), rounded)));
      const auto [cosine, sine] = on_half_circle(hn::Add(rest, rest));
      hn::Store(hn::Xor(cosine, sign), f, &cosines_[i]);
      hn::Store(hn::Xor(sine, sign), f, &sines_[i]);
    }
  }

  [[nodiscard]] HWY_INLINE Vector<2> apply(const Vector<2>& e, std::size_t first) const {
    return scaled_sum(load(&sines_[first]), Vector<2>{hn::Neg(e[1]), e[0]},
                      scaled(load(&cosines_[first]), e));
  }

 private:
  Normals cosines_{};
  Normals sines_{};
};

/// In space the cosine of the angle is 2 U^w - 1, for a uniform U and w = tanh(D_r t). Its mean is
/// exact, the higher harmonics are right to second order in t, and a long step is isotropic.
template <>
class Rotation<3> {
 public:
  /// A normal vector across e gives both the way to turn and, as exp(-length^2 / 2), that U.
  HWY_NOINLINE void draw(const Turn& turn, const Wander& wander) {
    const Floats f;
    const Float one = hn::Set(f, 1);
    const Float power =
        hn::Set(f, static_cast<float>(-wander.renewal / square(1 + wander.memory) / 2));
    fill_normals(turn, Stream::wander, across_);
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(f)) {
      const Float a = hn::Load(f, &across_[0][i]);
      const Float b = hn::Load(f, &across_[1][i]);
      const Float length2 = hn::MulAdd(a, a, hn::MulAdd(b, b, hn::Set(f, 1e-30F)));
      const Float drop = hn::Neg(hn::Expm1(f, hn::Mul(length2, power)));  // 1 - U^w
      const Float half = hn::Sqrt(hn::Div(hn::Mul(drop, hn::Sub(one, drop)), length2));
      hn::Store(hn::Mul(hn::Add(half, half), a), f, &across_[0][i]);
      hn::Store(hn::Mul(hn::Add(half, half), b), f, &across_[1][i]);
      hn::Store(hn::NegMulAdd(drop, hn::Set(f, 2), one), f, &cosines_[i]);
    }
  }

  /// The new direction is drawn about the pole that is further from e, and then mirrored in the
  /// plane half way between that pole and e.
  [[nodiscard]] HWY_INLINE Vector<3> apply(const Vector<3>& e, std::size_t first) const {
    const Real sign = hn::CopySign(hn::Set(Reals(), 1), e[2]);
    const Vector<3> drawn{load(&across_[0][first]), load(&across_[1][first]),
                          hn::Mul(hn::Neg(sign), load(&cosines_[first]))};
    const Vector<3> normal{e[0], e[1], hn::Add(e[2], sign)};
    return scaled_sum(hn::Div(dot(normal, drawn), hn::Neg(hn::Abs(normal[2]))), normal, drawn);
  }

 private:
  std::array<Normals, 2> across_{};
  Normals cosines_{};
};

/// Tumbles alone are exact. With rotational diffusion the step has weak order two.
template <std::size_t D>
class RotorBlock : public Swarm<D> {
 public:
  explicit RotorBlock(const Ensemble& ensemble) : tumbles_(ensemble.slow()), ensemble_(ensemble) {}

  /// Only the second moments are those of the steady state, so the plan lets the rest relax.
  void start(const Turn& turn) {
    const Philox for_direction(turn.draw(Stream::start, 0));
    const Philox for_clock(turn.draw(Stream::start, 1));
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(Reals())) {
      const Word particle = hn::Iota(Words(), turn.block * block_size + i);
      store(random_direction<D>(for_direction, particle), this->propulsion, i);
      Word first;
      Word second;
      for_clock(particle, first, second);
      tumbles_.start(i, first);
    }
    start_positions(ensemble_, turn, normals_, *this);
  }

  template <bool Work>
  void move(const Turn& turn, const Step& step, const Wander& wander, const double* series,
            double change) {
    const Reals d;
    const Push push(step, wander);
    // What the two ends do not tell of the path lies across the direction of swimming.
    const double across = std::sqrt(square(step.noise) + push.remainder / (D - 1));
    if (across != 0) fill_normals(turn, Stream::noise, normals_);
    const bool turns = wander.renewal > 0;
    if (turns) rotation_.draw(turn, wander);
    const Real decay = hn::Set(d, step.decay);
    const Real less_along = hn::Set(d, step.noise - across);
    const Real half_change = hn::Set(d, change / 2);

    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      const Vector<D> before = load(this->propulsion, i);
      const Vector<D> normal = load(normals_, i);
      Vector<D> x = scaled(decay, this->template begin_step<Work>(i, half_change));
      x = scaled_sum(hn::Set(d, across), normal, scaled_sum(hn::Set(d, push.before), before, x));
      if (turns) {
        const Vector<D> after = of_unit_length(rotation_.apply(before, i));
        x = scaled_sum(hn::MulAdd(less_along, dot(after, normal), hn::Set(d, push.after)), after,
                       x);
        store(after, this->propulsion, i);
      }
      store(x, this->position, i);
    }
    tumbles_.follow(turn, step, series, *this);
  }

  HWY_INLINE void flip(const Turn& turn, const Flipping& flipping) {
    const Reals d;
    const Word particle =
        hn::Add(hn::BitCast(Words(), flipping.index), hn::Set(Words(), turn.block * block_size));
    const Vector<D> drawn =
        random_direction<D>(Philox(turn.draw(Stream::direction, flipping.round)), particle);
    const auto real = hn::Gt(flipping.thinned(hn::Set(d, 1)), hn::Zero(d));
    const Real push = flipping.push_to_come();
    for (std::size_t axis = 0; axis < D; ++axis) {
      double* x = this->position[axis].data();
      double* e = this->propulsion[axis].data();
      const Real before = hn::GatherIndex(d, e, flipping.index);
      const Real after = hn::IfThenElse(real, drawn[axis], before);
      hn::ScatterIndex(
          hn::MulAdd(hn::Sub(after, before), push, hn::GatherIndex(d, x, flipping.index)), d, x,
          flipping.index);
      hn::ScatterIndex(after, d, e, flipping.index);
    }
  }

 private:
  /// By a step of Newton's method, for a length that is nearly 1.
  static HWY_INLINE Vector<D> of_unit_length(const Vector<D>& e) {
    return scaled(hn::NegMulAdd(dot(e, e), hn::Set(Reals(), 0.5), hn::Set(Reals(), 1.5)), e);
  }

  std::array<Normals, D> normals_{};
  Rotation<D> rotation_;
  Tumbles tumbles_;
  const Ensemble& ensemble_;
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
