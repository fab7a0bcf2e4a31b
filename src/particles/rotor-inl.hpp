// The step of swimmers whose direction tumbles or diffuses, in two or three dimensions:
//
//   e1 = e0 after a random rotation,
//   x1 = decay x0 + before e0 + after e1 + noise xi + sqrt(remainder / (d - 1)) xi_across,
//
// where the coefficients are those of step.hpp and `SwimRegression`, and xi_across is a standard
// normal vector across e1. The two noises are drawn as one. Each tumble then draws a new direction,
// and adds the change of e times the swim still to come.

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <numbers>

#include "particles/tumbles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

/// A direction that is uniform on the circle or the sphere.
template <std::size_t D>
HWY_INLINE Vector<D> random_direction(const Philox& philox, Word particle) {
  const Reals d;
  const Real one = hn::Set(d, 1);
  const auto [first, second] = philox(particle);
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

/// In the plane the change of the angle is normal, with the variance -2 ln(correlation). That is
/// exact.
template <>
class Rotation<2> {
 public:
  HWY_NOINLINE void draw(const StepKey& key, const PropulsionMoments& moments) {
    const Floats f;
    const double variance = moments.innovation < 0.5
                                ? -std::log1p(-moments.innovation)
                                : -2 * std::log(std::max(moments.correlation, 1e-20));
    const Float deviation = hn::Set(f, static_cast<float>(std::sqrt(variance) / std::numbers::pi));
    const Float rounder = hn::Set(f, 0x1.8p23F);  // adding it rounds to a whole number
    draw_normals(key.draw(Stream::propulsion), key.block, sines_);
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
  /// A normal vector across e gives both the direction of the turn and, as exp(-length^2 / 2), that
  /// U.
  HWY_NOINLINE void draw(const StepKey& key, const PropulsionMoments& moments) {
    const Floats f;
    const Float one = hn::Set(f, 1);
    const Float power =
        hn::Set(f, static_cast<float>(-moments.innovation / square(1 + moments.correlation) / 2));
    fill_normals(key, Stream::propulsion, across_);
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

  /// The new direction is drawn about the pole that is further from e. A Householder reflection
  /// then takes that pole to e.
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
class RotorBlock : public SwimmerBlock<D> {
 public:
  explicit RotorBlock(const Ensemble& ensemble) : tumbles_(ensemble.slow()), ensemble_(ensemble) {}

  /// Only the second moments are those of the steady state, so the plan lets the rest relax.
  void start(const StepKey& key) {
    const Philox for_direction(key.draw(Stream::start, 0));
    const Philox for_clock(key.draw(Stream::start, 1));
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(Reals())) {
      const Word particle = hn::Iota(Words(), key.block * block_size + i);
      store(random_direction<D>(for_direction, particle), this->propulsion, i);
      tumbles_.start(i, for_clock(particle)[0]);
    }
    start_positions(ensemble_, key, normals_, *this);
  }

  template <bool Work>
  void move(const StepKey& key, const Step& step, const PropulsionMoments& moments,
            const double* series, double change) {
    const Reals d;
    const SwimRegression swim(step, moments);
    // A direction of unit length can only change across itself, so the remainder's noise lies
    // across e.
    const double across = std::sqrt(square(step.noise) + swim.remainder / (D - 1));
    if (across != 0) fill_normals(key, Stream::noise, normals_);
    const bool turns = moments.innovation > 0;
    if (turns) rotation_.draw(key, moments);
    const Real decay = hn::Set(d, step.decay);
    const Real less_along = hn::Set(d, step.noise - across);
    const Real half_change = hn::Set(d, change / 2);

    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      const Vector<D> before = load(this->propulsion, i);
      const Vector<D> normal = load(normals_, i);
      Vector<D> x = scaled(decay, this->template begin_step<Work>(i, half_change));
      x = scaled_sum(hn::Set(d, across), normal, scaled_sum(hn::Set(d, swim.before), before, x));
      if (turns) {
        const Vector<D> after = of_unit_length(rotation_.apply(before, i));
        x = scaled_sum(hn::MulAdd(less_along, dot(after, normal), hn::Set(d, swim.after)), after,
                       x);
        store(after, this->propulsion, i);
      }
      store(x, this->position, i);
    }
    tumbles_.follow(key, step, series, *this);
  }

  HWY_INLINE void flip(const StepKey& key, const FlipBatch& batch) {
    const Reals d;
    const Word particle = number_in_ensemble(key, batch.index);
    const Vector<D> drawn =
        random_direction<D>(Philox(key.draw(Stream::direction, batch.round)), particle);
    const auto real = hn::Gt(batch.thinned(hn::Set(d, 1)), hn::Zero(d));
    const Real swim = batch.swim_to_come();
    for (std::size_t axis = 0; axis < D; ++axis) {
      double* x = this->position[axis].data();
      double* e = this->propulsion[axis].data();
      const Real before = hn::GatherIndex(d, e, batch.index);
      const Real after = hn::IfThenElse(real, drawn[axis], before);
      hn::ScatterIndex(hn::MulAdd(hn::Sub(after, before), swim, hn::GatherIndex(d, x, batch.index)),
                       d, x, batch.index);
      hn::ScatterIndex(after, d, e, batch.index);
    }
  }

 private:
  /// Normalises a vector whose length is nearly 1, by one step of Newton's method.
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
