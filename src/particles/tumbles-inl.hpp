// The times at which the particles of a block tumble. A tumble that changes the propulsion is a
// flip.
//
// Flips are a Poisson process: in the cumulative hazard H(t), the integral of their rate, the gaps
// between them are -ln(uniform). A rate that changes within a step is followed by thinning (Lewis
// and Shedler): flips are proposed at the highest rate, and accepted with the ratio of the true
// rate to that.
#if defined(TUMBLE_PARTICLES_TUMBLES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_TUMBLES_INL
#undef TUMBLE_PARTICLES_TUMBLES_INL
#else
#define TUMBLE_PARTICLES_TUMBLES_INL
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <algorithm>
#include <bit>

#include "numerics/interruption.hpp"
#include "particles/swimmer_block-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

using Indices = hn::RebindToSigned<Reals>;

/// Sums a Chebyshev series by Clenshaw's recurrence.
HWY_INLINE Real chebyshev(const double* series, std::size_t terms, Real u) {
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

/// The mask as an integer, with a bit for each lane.
HWY_INLINE std::uint64_t flags_of(hn::Mask<Reals> mask) {
  std::array<std::uint8_t, 8> bits{};
  hn::StoreMaskBits(Reals(), mask, bits.data());
  return bits[0];
}

/// The numbers of particles, which select their random numbers, from their places in the block.
HWY_INLINE Word number_in_ensemble(const StepKey& key, hn::Vec<Indices> index) {
  return hn::Add(hn::BitCast(Words(), index), hn::Set(Words(), key.block * block_size));
}

/// A vector of particles that flip. The block of a swimmer that tumbles applies it in its `flip`.
struct FlipBatch {
  hn::Vec<Indices> index;  ///< within the block
  Real when;               ///< within the step, from -1 to 1
  const double* variate;   ///< a uniform variate for each, for the thinning
  std::uint32_t round;     ///< how often they have flipped before in this step
  const Step& step;
  const double* series;

  /// The part of the step's swim displacement that comes after the flip.
  [[nodiscard]] HWY_INLINE Real swim_to_come() const {
    if (step.swim_terms > 0) return chebyshev(series, step.swim_terms, when);
    const Reals d;
    const Real exponent = hn::Mul(hn::Sub(when, hn::Set(d, 1)), hn::Set(d, series[1]));
    return hn::Mul(hn::Set(d, -series[0]), hn::Expm1(d, hn::Max(exponent, hn::Set(d, -40))));
  }

  /// The change of a flip that the thinning accepts, or else 0.
  [[nodiscard]] HWY_INLINE Real thinned(Real change) const {
    if (step.rate_terms == 0) return change;
    return hn::IfThenElseZero(
        hn::Lt(load(variate), chebyshev(series + step.swim_terms, step.rate_terms, when)), change);
  }
};

/// Flips follow a clock that counts their expected number, the hazard. Each particle holds the
/// value of the clock at which it next flips, so a step with no flip costs nothing for them.
class Tumbles {
 public:
  explicit Tumbles(bool slow) : slow_(slow) { next_flip_[block_size] = HUGE_VAL; }

  /// Starts the clocks of the particles from `first` on, given random bits.
  HWY_INLINE void start(std::size_t first, Word bits) {
    hn::Store(hn::Neg(hn::Log(Reals(), uniform(bits))), Reals(), &next_flip_[first]);
    clock_ = earliest_ = 0;
  }

  /// All particles have moved as if none flipped. This lets the block correct those that did.
  template <typename Block>
  HWY_INLINE void follow(const StepKey& key, const Step& step, const double* series, Block& block) {
    clock_ += step.hazard;
    if (earliest_ < clock_) flip_all(key, step, series, block);
  }

 private:
  /// Corrects the particles that flip in this step. They are gathered in a list, which shrinks
  /// with each round of flips, so that the vectors are full however rare or frequent flips are.
  template <typename Block>
  HWY_NOINLINE void flip_all(const StepKey& key, const Step& step, const double* series,
                             Block& block) {
    const Reals d;
    const Real clock = hn::Set(d, clock_);
    std::size_t due = 0;
    for (std::size_t first = 0; first < block_size; first += 64) {
      std::uint64_t flags = 0;
      HWY_UNROLL(16)
      for (std::size_t i = 0; i < 64; i += hn::Lanes(d))
        flags |= flags_of(hn::Lt(load(&next_flip_[first + i]), clock)) << i;
      for (; flags != 0; flags &= flags - 1) {
        list_[due++] = static_cast<std::int64_t>(first) + std::countr_zero(flags);
      }
    }
    for (std::uint32_t round = 0; due > 0; ++round) {
      if (slow_ && round % 64 == 63) interruption_point();
      due = flip_once(key, step, series, block, round, due);
    }
    // Knowing the earliest flip lets the steps before it skip this work. That seldom pays if the
    // block has over two flips in a step.
    earliest_ = step.hazard * block_size > 2 ? 0 : find_earliest();
  }

  [[nodiscard]] HWY_INLINE double find_earliest() const {
    const Reals d;
    const auto least_of_two = [&](std::size_t i) HWY_ATTR {
      return hn::Min(load(&next_flip_[i]), load(&next_flip_[i + block_size / 4]));
    };
    Real least = hn::Set(d, HUGE_VAL);
    for (std::size_t i = 0; i < block_size / 4; i += hn::Lanes(d))
      least = hn::Min(least, hn::Min(least_of_two(i), least_of_two(i + block_size / 2)));
    return hn::GetLane(hn::MinOfLanes(d, least));
  }

  /// Flips each listed particle once, and returns the number left that flip again in this step.
  template <typename Block>
  HWY_INLINE std::size_t flip_once(const StepKey& key, const Step& step, const double* series,
                                   Block& block, std::uint32_t round, std::size_t due) {
    const Reals d;
    const Indices n;
    const Real clock = hn::Set(d, clock_);
    const Philox philox(key.draw(Stream::tumble, round));
    hn::StoreU(hn::Set(n, block_size), n, &list_[due]);

    // The long chain of dependent operations has a loop of its own, so that its iterations overlap.
    for (std::size_t i = 0; i < due; i += hn::Lanes(d)) {
      const auto [first, second] = philox(number_in_ensemble(key, hn::Load(n, &list_[i])));
      hn::Store(uniform(first), d, &waiting_[i]);
      hn::Store(uniform(second), d, &variates_[i]);
    }
    for (std::size_t i = 0; i < due; i += hn::Lanes(d)) {
      hn::Store(hn::Log(d, hn::Load(d, &waiting_[i])), d, &waiting_[i]);
    }

    std::size_t again = 0;
    for (std::size_t i = 0; i < due; i += hn::Lanes(d)) {
      const auto index = hn::Load(n, &list_[i]);
      const Real threshold = hn::GatherIndex(d, next_flip_.data(), index);
      const Real next = hn::Sub(threshold, hn::Load(d, &waiting_[i]));
      const Real when =
          hn::Min(hn::MulAdd(hn::Sub(threshold, clock), hn::Set(d, 2 / step.hazard), hn::Set(d, 1)),
                  hn::Set(d, 1));
      block.flip(key, FlipBatch{index, when, &variates_[i], round, step, series});
      hn::ScatterIndex(next, d, next_flip_.data(), index);
      // With AVX2, Highway 1.0's CompressStore copies a table on each call.
      const std::uint64_t flags = flags_of(hn::Lt(next, clock));
      for (std::size_t lane = 0; lane < hn::Lanes(d); ++lane) {
        list_[again] = list_[i + lane];
        again += flags >> lane & 1;
      }
    }
    return again;
  }

  BlockArray<double, 1> next_flip_{};
  BlockArray<std::int64_t, HWY_MAX_BYTES / 8> list_{};
  BlockArray<double> waiting_{};  ///< minus the hazard until each listed particle's next flip
  BlockArray<double> variates_{};
  double clock_ = 0;
  double earliest_ = 0;  ///< no particle flips before the clock reaches this
  bool slow_;
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
