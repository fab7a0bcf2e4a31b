// What the blocks of all swimmers have in common.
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

  /// Loads the positions from `first` on, as a step begins. A jump of a harmonic stiffness does the
  /// work (change / 2) |x|^2, which is added here because x is in a register anyway.
  template <bool Work>
  HWY_INLINE Vector<D> begin_step(std::size_t first, Real half_change) {
    const Vector<D> x = load(position, first);
    if constexpr (Work)
      hn::Store(hn::MulAdd(half_change, dot(x, x), load(&work[first])), Reals(), &work[first]);
    return x;
  }
};

/// A standard normal for each axis of each particle.
template <std::size_t D>
HWY_INLINE void fill_normals(const StepKey& key, Stream stream, std::array<Normals, D>& normals) {
  for (std::size_t axis = 0; axis < D; ++axis)
    draw_normals(key.draw(stream, axis), key.block, normals[axis]);
}

/// The swim displacement of a step, as its linear regression on the propulsion at both ends:
///
///   displacement = before * e0 + after * e1 + a remainder that is uncorrelated with both.
///
/// With independent noise of the remainder's variance in its place, all second moments are exact at
/// any length of step.
struct SwimRegression {
  SwimRegression(const Step& step, const PropulsionMoments& moments) : before(step.swim) {
    if (moments.innovation <= 0) return;
    const double variance = std::max(moments.swim_variance, 0.0);
    // This is the Cauchy-Schwarz bound, which interpolated moments may exceed by their error.
    const double most = std::sqrt(variance / moments.innovation);
    after = std::clamp(moments.covariance / moments.innovation, -most, most);
    before = moments.swim - after * moments.correlation;
    remainder = std::max(variance - square(after) * moments.innovation, 0.0);
  }

  double before;
  double after = 0;
  double remainder = 0;  ///< its variance, summed over the axes
};

/// Draws each position from a Gaussian about <x . e> e, such that the second moments are those of
/// the steady state in a harmonic trap.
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
