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
  void draw(const Turn& turn, const Wander& wander) {
    const Floats f;
    const double variance = wander.renewal < 0.5 ? -std::log1p(-wander.renewal)
                                                 : -2 * std::log(std::max(wander.memory, 1e-20));
    const Float deviation = hn::Set(f, static_cast<float>(std::sqrt(variance)));
    draw_normals(turn, Stream::wander, 0, sines_);
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(f)) {
      const Float angle = hn::Mul(deviation, hn::Load(f, &sines_[i]));
      hn::Store(hn::Cos(f, angle), f, &cosines_[i]);
      hn::Store(hn::Sin(f, angle), f, &sines_[i]);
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
  void draw(const Turn& turn, const Wander& wander) {
    power_ = wander.renewal / square(1 + wander.memory);
    fill_normals(turn, Stream::wander, normals_);
  }

  /// A normal vector across e gives both the way to turn and, as exp(-length^2 / 2), that U.
  [[nodiscard]] HWY_INLINE Vector<3> apply(const Vector<3>& e, std::size_t first) const {
    const Reals d;
    const Real one = hn::Set(d, 1);
    const Vector<3> normal = load(normals_, first);
    const Vector<3> across = scaled_sum(hn::Neg(dot(normal, e)), e, normal);
    const Real length2 = hn::Max(dot(across, across), hn::Set(d, 1e-30));
    const Real drop = hn::Neg(hn::Expm1(d, hn::Mul(length2, hn::Set(d, -power_ / 2))));  // 1 - U^w
    const Real half_sine = hn::Sqrt(hn::Div(hn::Mul(drop, hn::Sub(one, drop)), length2));
    return scaled_sum(hn::Add(half_sine, half_sine), across,
                      scaled(hn::NegMulAdd(drop, hn::Set(d, 2), one), e));
  }

 private:
  std::array<Normals, 3> normals_{};
  double power_ = 0;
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
    const bool turns = wander.renewal > 0;
    const Push push(step, wander);
    // What the two ends do not tell of the path lies across the direction of swimming.
    const double across = std::sqrt(square(step.noise) + push.remainder / (D - 1));
    if (across != 0) fill_normals(turn, Stream::noise, normals_);
    if (turns) turn_all(turn, wander);
    const std::array<BlockArray<double, 1>, D>& turned = turns ? turned_ : this->propulsion;
    const Real decay = hn::Set(d, step.decay);
    const Real less_along = hn::Set(d, step.noise - across);
    const Real half_change = hn::Set(d, change / 2);

    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      const Vector<D> after = load(turned, i);
      const Vector<D> normal = load(normals_, i);
      Vector<D> x = scaled(decay, this->template begin_step<Work>(i, half_change));
      x = scaled_sum(hn::Set(d, push.before), load(this->propulsion, i), x);
      x = scaled_sum(hn::MulAdd(less_along, dot(after, normal), hn::Set(d, push.after)), after, x);
      store(scaled_sum(hn::Set(d, across), normal, x), this->position, i);
      store(after, this->propulsion, i);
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
  HWY_NOINLINE void turn_all(const Turn& turn, const Wander& wander) {
    const Reals d;
    rotation_.draw(turn, wander);
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      const Vector<D> e = rotation_.apply(load(this->propulsion, i), i);
      // A step of Newton's method keeps the length at 1.
      store(scaled(hn::NegMulAdd(dot(e, e), hn::Set(d, 0.5), hn::Set(d, 1.5)), e), turned_, i);
    }
  }

  std::array<Normals, D> normals_{};
  std::array<BlockArray<double, 1>, D> turned_{};
  Rotation<D> rotation_;
  Tumbles tumbles_;
  const Ensemble& ensemble_;
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
