// The step of run-and-tumble particles on a line, the model of arXiv:2304.06023. With e = +1 or -1,
//
//   x1 = decay x0 + swim e0 + noise xi - 2 (sum over the flips of e times the swim still to come),
//
// where e is the direction before each flip. In a harmonic trap both the start and the steps are
// exact.

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <algorithm>
#include <numbers>
#include <optional>

#include "model/steady_state.hpp"
#include "particles/tumbles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

class RunAndTumbleBlock : public SwimmerBlock<1> {
 public:
  explicit RunAndTumbleBlock(const Ensemble& ensemble)
      : tumbles_(ensemble.slow()),
        shape_(steady_shape(ensemble.drawn_state(), ensemble.model().mobility)) {}

  /// Draws the particles from the harmonic steady state.
  void start(const StepKey& key) {
    const Reals d;
    draw_normals(key.draw(Stream::start_noise), key.block, normals_);
    drawn_for_.reset();
    const Philox for_position(key.draw(Stream::start, 0));
    const Philox for_direction(key.draw(Stream::start, 1));
    const Real one = hn::Set(d, 1);
    const Real inverse_beta = hn::Set(d, 1 / std::max(shape_.beta, 1e-300));
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      // Over both directions, the active part y of the position has the density (1 - y^2)^(beta -
      // 1). That is a transform of Student's t, which Bailey's polar method (Math. Comp. 62, 779)
      // draws with no rejection. The bounds -40 and 1e-300 only keep the arithmetic finite as beta
      // goes to 0.
      const Word particle = hn::Iota(Words(), key.block * block_size + i);
      const auto [first, second] = for_position(particle);
      const Real log_q = hn::Mul(hn::Log(d, uniform(first)), inverse_beta);
      const Real not_q = hn::Neg(hn::Expm1(d, hn::Max(log_q, hn::Set(d, -40))));
      const Real cosine = hn::Cos(d, hn::Mul(uniform(second), hn::Set(d, std::numbers::pi)));
      const Real part = hn::Mul(not_q, hn::Mul(cosine, cosine));
      const Real q = hn::Max(hn::Sub(one, not_q), hn::Set(d, 1e-300));
      const Real y = hn::CopySign(hn::Sqrt(hn::Div(part, hn::Add(q, part))), cosine);
      const Real thermal =
          hn::Mul(load(&normals_[i]), hn::Set(d, std::sqrt(shape_.thermal_variance)));
      hn::Store(hn::MulAdd(y, hn::Set(d, shape_.active_width), thermal), d, &position[0][i]);

      // A particle at y moves right with probability (1 + y) / 2.
      const auto [direction_bits, clock_bits] = for_direction(particle);
      const auto rightward = hn::Lt(hn::MulSub(uniform(direction_bits), hn::Set(d, 2), one), y);
      hn::Store(hn::IfThenElse(rightward, one, hn::Neg(one)), d, &propulsion[0][i]);
      tumbles_.start(i, clock_bits);
    }
  }

  /// A step in a harmonic trap, after its stiffness has changed by `change`.
  template <bool Work>
  HWY_INLINE void move(const StepKey& key, const Step& step, const PropulsionMoments& /*moments*/,
                       const double* series, double change) {
    const Reals d;
    if (step.noise != 0 && drawn_for_ != key.step)
      draw_normals(key.draw(Stream::noise), key.block, normals_);
    const Real decay = hn::Set(d, step.decay);
    // The XOR of this with a propulsion of 1 or -1 is swim * e, which saves a multiplication.
    const Real to_swim = hn::Xor(hn::Set(d, step.swim), hn::Set(d, 1));
    const Real noise = hn::Set(d, step.noise);
    const Real half_change = hn::Set(d, change / 2);
    const auto move_vector = [&](std::size_t i) HWY_ATTR {
      const Real kick =
          hn::MulAdd(noise, load(&normals_[i]), hn::Xor(load(&propulsion[0][i]), to_swim));
      store(scaled_sum(decay, begin_step<Work>(i, half_change), {kick}), position, i);
    };

    if (step.noise == 0) {
      for_each_vector(move_vector);
    } else {
      // Moving is mostly loads and stores, which hide behind the drawing of the next step's noise.
      const StepKey next{key.seed, key.block, key.step + 1};
      fill_normals(next.draw(Stream::noise), next.block, normals_.data(), move_vector);
      drawn_for_ = next.step;
    }
    tumbles_.follow(key, step, series, *this);
  }

  HWY_INLINE void flip(const StepKey& /*key*/, const FlipBatch& batch) {
    const Reals d;
    const Real sigma = hn::GatherIndex(d, propulsion[0].data(), batch.index);
    const Real change = batch.thinned(hn::Mul(sigma, hn::Set(d, -2)));
    const Real x = hn::MulAdd(change, batch.swim_to_come(),
                              hn::GatherIndex(d, position[0].data(), batch.index));
    hn::ScatterIndex(x, d, position[0].data(), batch.index);
    hn::ScatterIndex(hn::Add(sigma, change), d, propulsion[0].data(), batch.index);
  }

 private:
  Normals normals_{};
  std::optional<std::uint64_t> drawn_for_;  ///< the step whose noise `normals_` holds
  Tumbles tumbles_;
  Shape shape_;
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
