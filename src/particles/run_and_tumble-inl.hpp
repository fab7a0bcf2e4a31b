// A block of run-and-tumble particles and its dynamics, once for each instruction set.
#if defined(TUMBLE_PARTICLES_RUN_AND_TUMBLE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_RUN_AND_TUMBLE_INL
#undef TUMBLE_PARTICLES_RUN_AND_TUMBLE_INL
#else
#define TUMBLE_PARTICLES_RUN_AND_TUMBLE_INL
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <algorithm>
#include <bit>
#include <numbers>
#include <type_traits>

#include "numerics/interruption.hpp"
#include "particles/kernel.hpp"
#include "particles/random-inl.hpp"
#include "particles/traps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

using Indices = hn::RebindToSigned<Reals>;

HWY_INLINE Real load_normals(const float* normals) {
  return hn::PromoteTo(Reals(), hn::Load(hn::Rebind<float, Reals>(), normals));
}

/// Flips follow a clock that counts their expected number, the hazard. Each particle holds the
/// reading at which it next flips, so a step with no flip costs nothing for them.
class TumblingBlock {
 public:
  explicit TumblingBlock(const Ensemble& ensemble) : ensemble_(ensemble), slow_(ensemble.slow()) {}

  // The spare entry is a dummy particle, which fills up the last vector of a list and never flips.
  BlockArray<double, 1> position{};
  BlockArray<double, 1> direction{};
  BlockArray<double> work{};

  /// Draws block `index` from the harmonic steady state.
  void start(std::uint64_t index) {
    const Reals d;
    const Shape& shape = ensemble_.start;
    const std::uint64_t seed = ensemble_.settings.seed;
    index_ = index;
    step_ = 0;
    clock_ = earliest_ = 0;
    next_flip_[block_size] = HUGE_VAL;
    fill_normals({seed, Stream::start_noise}, index, normals_.data());
    const Philox for_position({seed, Stream::start, 0, 0});
    const Philox for_direction({seed, Stream::start, 0, 1});
    const Real one = hn::Set(d, 1);
    const Real inverse_beta = hn::Set(d, 1 / std::max(shape.beta, 1e-300));
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      // Over both directions the active part has the density (1 - y^2)^(beta - 1). It is an image
      // of Student's t, which Bailey's polar method (Math. Comp. 62, 779) gives with no rejection.
      const Word particle = hn::Iota(Words(), index * block_size + i);
      Word first;
      Word second;
      for_position(particle, first, second);
      const Real log_q = hn::Mul(hn::Log(d, uniform(first)), inverse_beta);
      const Real not_q = hn::Neg(hn::Expm1(d, hn::Max(log_q, hn::Set(d, -40))));
      const Real cosine = hn::Cos(d, hn::Mul(uniform(second), hn::Set(d, std::numbers::pi)));
      const Real part = hn::Mul(not_q, hn::Mul(cosine, cosine));
      const Real q = hn::Max(hn::Sub(one, not_q), hn::Set(d, 1e-300));
      const Real y = hn::CopySign(hn::Sqrt(hn::Div(part, hn::Add(q, part))), cosine);
      const Real thermal =
          hn::Mul(load_normals(&normals_[i]), hn::Set(d, std::sqrt(shape.thermal_variance)));
      hn::Store(hn::MulAdd(y, hn::Set(d, shape.active_width), thermal), d, &position[i]);

      // A particle at y moves right with probability (1 + y) / 2.
      for_direction(particle, first, second);
      const auto rightward = hn::Lt(hn::MulSub(uniform(first), hn::Set(d, 2), one), y);
      hn::Store(hn::IfThenElse(rightward, one, hn::Neg(one)), d, &direction[i]);
      hn::Store(hn::Neg(hn::Log(d, uniform(second))), d, &next_flip_[i]);
      hn::Store(hn::Zero(d), d, &work[i]);
    }
  }

  template <typename TrapType>
  void advance(TrapType trap, const StepRun& run) {
    const StepPlan& plan = ensemble_.plan;
    if (!run.glides) {
      for (std::uint64_t i = 0; i < run.steps; ++i) {
        take(trap, run.step, &plan.series[run.place], i == 0 ? run.work_weight : 0);
      }
      return;
    }
    double held = 0;
    for (std::uint64_t i = 0; i < run.steps; ++i) {
      if (i % 2 == 0) plan.glides[run.place].get_pair(i, pair_);
      const auto& [step, series, now_held] = pair_[i % 2];
      take(trap, step, series.data(), i == 0 ? run.work_weight : now_held - held);
      held = now_held;
    }
  }

 private:
  template <typename TrapType>
  void take(TrapType trap, const Step& step, const double* series, double work_weight) {
    if (slow_ && step_ % 256 == 0) interruption_point();
    if (step.noise != 0) {
      fill_normals({ensemble_.settings.seed, Stream::noise, step_}, index_, normals_.data());
    }
    if (work_weight != 0 && ensemble_.settings.work) {
      move<true>(trap, step, work_weight);
    } else {
      move<false>(trap, step, 0);
    }
    clock_ += step.hazard;
    if (earliest_ < clock_) flip(step, series);
    if constexpr (!std::is_same_v<TrapType, HarmonicTrap>) {
      for (std::size_t i = 0; i < block_size; i += hn::Lanes(Reals())) {
        const Real x = squeezed(trap, hn::Load(Reals(), &position[i]), step.squeeze_after);
        hn::Store(x, Reals(), &position[i]);
      }
    }
    ++step_;
  }

  /// Moves every particle as if none flipped.
  template <bool Work, typename TrapType>
  HWY_INLINE void move(TrapType trap, const Step& step, double work_weight) {
    const Reals d;
    const Real decay = hn::Set(d, step.decay);
    const Real push = hn::Set(d, step.push);
    const Real noise = hn::Set(d, step.noise);
    const Real weight = hn::Set(d, work_weight / 2);
    const double squeeze = step.squeeze_before;
    HWY_UNROLL(4)
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      Real x = hn::Load(d, &position[i]);
      if constexpr (Work) {
        const Real energy = doubled_energy(trap, x);
        hn::Store(hn::MulAdd(weight, energy, hn::Load(d, &work[i])), d, &work[i]);
      }
      x = squeezed(trap, x, squeeze);
      x = hn::MulAdd(push, hn::Load(d, &direction[i]), hn::Mul(decay, x));
      hn::Store(hn::MulAdd(noise, load_normals(&normals_[i]), x), d, &position[i]);
    }
  }

  static HWY_INLINE Real chebyshev(const double* series, std::size_t terms, Real u) {
    const Reals d;
    const Real twice = hn::Add(u, u);
    Real b1 = hn::Zero(d);
    Real b2 = hn::Zero(d);
    for (std::size_t n = terms - 1; n > 0; --n) {
      const Real b0 = hn::MulAdd(twice, b1, hn::Sub(hn::Set(d, series[n]), b2));
      b2 = b1;
      b1 = b0;
    }
    return hn::MulAdd(u, b1, hn::Sub(hn::Set(d, series[0]), b2));
  }

  static HWY_INLINE Real push_to_come(const Step& step, const double* series, Real u) {
    if (step.push_terms > 0) return chebyshev(series, step.push_terms, u);
    const Reals d;
    const Real exponent = hn::Mul(hn::Sub(u, hn::Set(d, 1)), hn::Set(d, series[1]));
    return hn::Mul(hn::Set(d, -series[0]), hn::Expm1(d, hn::Max(exponent, hn::Set(d, -40))));
  }

  /// Corrects the particles that flip in this step. They are gathered in a list, which shrinks
  /// with each round of flips, so that the vectors are full however rare or frequent flips are.
  void flip(const Step& step, const double* series) {
    const Reals d;
    const Real clock = hn::Set(d, clock_);
    Real earliest = hn::Set(d, HUGE_VAL);
    std::size_t due = 0;
    for (std::size_t first = 0; first < block_size; first += 64) {
      std::uint64_t flags = 0;
      HWY_UNROLL(8)
      for (std::size_t i = 0; i < 64; i += hn::Lanes(d)) {
        const Real next = hn::Load(d, &next_flip_[first + i]);
        const auto now = hn::Lt(next, clock);
        std::array<std::uint8_t, 8> bits{};
        hn::StoreMaskBits(d, now, bits.data());
        flags |= std::uint64_t{bits[0]} << i;
        earliest = hn::IfThenElse(now, earliest, hn::Min(earliest, next));
      }
      for (; flags != 0; flags &= flags - 1) {
        list_[due++] = static_cast<std::int64_t>(first) + std::countr_zero(flags);
      }
    }
    for (std::uint32_t round = 0; due > 0; ++round) {
      if (slow_ && round % 64 == 63) interruption_point();
      due = flip_once(step, series, round, due, earliest);
    }
    earliest_ = hn::GetLane(hn::MinOfLanes(d, earliest));
  }

  /// Flips each listed particle once, and returns the number left that flip again in this step.
  HWY_INLINE std::size_t flip_once(const Step& step, const double* series, std::uint32_t round,
                                   std::size_t due, Real& earliest) {
    const Reals d;
    const Indices n;
    const Real clock = hn::Set(d, clock_);
    const Philox philox({ensemble_.settings.seed, Stream::tumble, step_, round});
    hn::StoreU(hn::Set(n, block_size), n, &list_[due]);

    // The long chain of dependent operations has a loop of its own, so that its turns overlap.
    for (std::size_t i = 0; i < due; i += hn::Lanes(d)) {
      const Word particle = hn::BitCast(Words(), hn::Load(n, &list_[i]));
      Word first;
      Word second;
      philox(hn::Add(particle, hn::Set(Words(), index_ * block_size)), first, second);
      hn::Store(uniform(first), d, &waiting_[i]);
      hn::Store(uniform(second), d, &chance_[i]);
    }
    for (std::size_t i = 0; i < due; i += hn::Lanes(d)) {
      hn::Store(hn::Log(d, hn::Load(d, &waiting_[i])), d, &waiting_[i]);
    }

    std::size_t again = 0;
    for (std::size_t i = 0; i < due; i += hn::Lanes(d)) {
      const auto index = hn::Load(n, &list_[i]);
      const Real reading = hn::GatherIndex(d, next_flip_.data(), index);
      const Real sigma = hn::GatherIndex(d, direction.data(), index);
      const Real when =
          hn::Min(hn::MulAdd(hn::Sub(reading, clock), hn::Set(d, 2 / step.hazard), hn::Set(d, 1)),
                  hn::Set(d, 1));
      Real change = hn::Mul(sigma, hn::Set(d, -2));
      if (step.rate_terms > 0) {  // the clock runs at the highest rate, so thin its flips
        const Real rate = chebyshev(series + step.push_terms, step.rate_terms, when);
        change = hn::IfThenElseZero(hn::Lt(hn::Load(d, &chance_[i]), rate), change);
      }
      const Real x = hn::MulAdd(change, push_to_come(step, series, when),
                                hn::GatherIndex(d, position.data(), index));
      const Real next = hn::Sub(reading, hn::Load(d, &waiting_[i]));
      hn::ScatterIndex(x, d, position.data(), index);
      hn::ScatterIndex(hn::Add(sigma, change), d, direction.data(), index);
      hn::ScatterIndex(next, d, next_flip_.data(), index);
      const auto now = hn::Lt(next, clock);
      again += hn::CompressStore(index, hn::RebindMask(n, now), n, &list_[again]);
      earliest = hn::IfThenElse(now, earliest, hn::Min(earliest, next));
    }
    return again;
  }

  const Ensemble& ensemble_;
  bool slow_;
  std::array<StepIntegrals, 2> pair_;  ///< of the glide under way
  Normals normals_{};
  BlockArray<double, 1> next_flip_{};
  BlockArray<std::int64_t, HWY_MAX_BYTES / 8> list_{};
  BlockArray<double> waiting_{};  ///< minus the hazard until each listed particle's next flip
  BlockArray<double> chance_{};
  std::uint64_t index_ = 0;
  std::uint64_t step_ = 0;
  double clock_ = 0;
  double earliest_ = 0;  ///< no particle flips before the clock reads this
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
