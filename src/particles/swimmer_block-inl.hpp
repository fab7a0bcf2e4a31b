// What the blocks of all swimmers have in common, once for each instruction set.
#if defined(TUMBLE_PARTICLES_SWIMMER_BLOCK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_SWIMMER_BLOCK_INL
#undef TUMBLE_PARTICLES_SWIMMER_BLOCK_INL
#else
#define TUMBLE_PARTICLES_SWIMMER_BLOCK_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cmath>

#include "model/moments.hpp"
#include "particles/ensemble.hpp"
#include "particles/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

template <std::size_t D>
struct SwimmerBlock {
  // The spare entry is a dummy particle, which fills up the last vector of a list.
  std::array<BlockArray<double, 1>, D> position{};
  std::array<BlockArray<double, 1>, D> propulsion{};
  BlockArray<double> work{};
  BlockArray<double> active_work{};

  BlockView view() {
    BlockView block{D, {}, {}, work.data(), active_work.data()};
    for (std::size_t axis = 0; axis < D; ++axis) {
      block.position[axis] = position[axis].data();
      block.propulsion[axis] = propulsion[axis].data();
    }
    return block;
  }

  /// The positions from `first` on, as a step begins. The work of a change in a harmonic trap's
  /// stiffness is added here, where it costs the least.
  template <bool Work>
  HWY_INLINE Vector<D> begin_step(std::size_t first, Real half_change) {
    const Vector<D> x = load(position, first);
    if constexpr (Work)
      hn::Store(hn::MulAdd(half_change, dot(x, x), load(&work[first])), Reals(), &work[first]);
    return x;
  }
};

/// It is long, so all callers share one copy.
inline HWY_NOINLINE void draw_normals(const StepKey& key, Stream stream, std::size_t axis,
                                      Normals& normals) {
  fill_normals(key.draw(stream, axis), key.block, normals.data());
}

template <std::size_t D>
HWY_INLINE void fill_normals(const StepKey& key, Stream stream, std::array<Normals, D>& normals) {
  for (std::size_t axis = 0; axis < D; ++axis) draw_normals(key, stream, axis, normals[axis]);
}

/// A step's swim, split into its best linear estimate from the propulsion at both ends, and a
/// remainder that is correlated with nothing. With noise of that variance in its place, all second
/// moments are exact at any length of step.
struct SwimRegression {
  SwimRegression(const Step& step, const PropulsionMoments& moments) : before(step.swim) {
    if (moments.innovation <= 0) return;
    const double variance = std::max(moments.swim_variance, 0.0);
    const double most =
        std::sqrt(variance / moments.innovation);  // which a fitted's error may pass
    after = std::clamp(moments.covariance / moments.innovation, -most, most);
    before = moments.swim - after * moments.correlation;
    remainder = std::max(variance - square(after) * moments.innovation, 0.0);
  }

  double before;
  double after = 0;
  double remainder = 0;
};

/// Draws positions about the mean for each propulsion, with the variance of the harmonic steady
/// state.
template <std::size_t D>
void start_positions(const Ensemble& ensemble, const StepKey& key, std::array<Normals, D>& normals,
                     SwimmerBlock<D>& block) {
  const Reals d;
  const Moments steady = steady_second_moments(ensemble.model(), ensemble.drawn_state());
  const double lag = std::max(steady.active_variance - square(steady.alignment), 0.0);
  const Real scatter = hn::Set(d, std::sqrt((steady.thermal_variance + lag) / D));
  fill_normals(key, Stream::start_noise, normals);
  for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
    const Vector<D> mean = scaled(hn::Set(d, steady.alignment), load(block.propulsion, i));
    store(scaled_sum(scatter, load(normals, i), mean), block.position, i);
  }
}

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
