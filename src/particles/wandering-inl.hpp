// What swimmers with a wandering propulsion share, once for each instruction set.
#if defined(TUMBLE_PARTICLES_WANDERING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_WANDERING_INL
#undef TUMBLE_PARTICLES_WANDERING_INL
#else
#define TUMBLE_PARTICLES_WANDERING_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cmath>

#include "model/moments.hpp"
#include "particles/kernel.hpp"
#include "particles/swarm-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

/// A step's push, split into its best linear estimate from the propulsion at both ends, and a
/// remainder that is correlated with nothing. With noise of that variance in its place, all second
/// moments are exact at any length of step.
struct Push {
  Push(const Step& step, const Wander& wander) : before(step.push) {
    if (wander.renewal <= 0) return;
    const double variance = std::max(wander.push_variance, 0.0);
    const double most = std::sqrt(variance / wander.renewal);  // which a glide's error may pass
    after = std::clamp(wander.push_covariance / wander.renewal, -most, most);
    before = wander.push - after * wander.memory;
    remainder = std::max(variance - square(after) * wander.renewal, 0.0);
  }

  double before;
  double after = 0;
  double remainder = 0;
};

/// Draws positions about the mean for each propulsion, with the variance of the harmonic steady
/// state.
template <std::size_t D>
void start_positions(const Ensemble& ensemble, const Turn& turn, std::array<Normals, D>& normals,
                     Swarm<D>& swarm) {
  const Reals d;
  const Moments steady = steady_second_moments(ensemble.model(), ensemble.drawn_state());
  const double lag = std::max(steady.active_variance - square(steady.alignment), 0.0);
  const Real scatter = hn::Set(d, std::sqrt((steady.thermal_variance + lag) / D));
  fill_normals(turn, Stream::start_noise, normals);
  for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
    const Vector<D> mean = scaled(hn::Set(d, steady.alignment), load(swarm.propulsion, i));
    store(scaled_sum(scatter, load(normals, i), mean), swarm.position, i);
  }
}

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
