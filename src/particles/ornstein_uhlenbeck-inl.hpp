// Active Ornstein-Uhlenbeck particles, once for each instruction set. All is Gaussian, so in the
// harmonic trap both the start and the steps are exact.
#if defined(TUMBLE_PARTICLES_ORNSTEIN_UHLENBECK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_ORNSTEIN_UHLENBECK_INL
#undef TUMBLE_PARTICLES_ORNSTEIN_UHLENBECK_INL
#else
#define TUMBLE_PARTICLES_ORNSTEIN_UHLENBECK_INL
#endif

#include <hwy/highway.h>

#include "particles/wandering-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

template <std::size_t D>
class GaussianBlock : public Swarm<D> {
 public:
  explicit GaussianBlock(const Ensemble& ensemble) : ensemble_(ensemble) {}

  void start(const Turn& turn) {
    fill_normals(turn, Stream::start, fresh_);
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(Reals())) {
      store(scaled(hn::Set(Reals(), std::sqrt(1.0 / D)), load(fresh_, i)), this->propulsion, i);
    }
    start_positions(ensemble_, turn, normals_, *this);
  }

  template <bool Work>
  void move(const Turn& turn, const Step& step, const Wander& wander, const double* /*series*/,
            double change) {
    const Reals d;
    fill_normals(turn, Stream::noise, normals_);
    fill_normals(turn, Stream::wander, fresh_);
    const Push push(step, wander);
    const Real decay = hn::Set(d, step.decay);
    const Real memory = hn::Set(d, wander.memory);
    const Real renewal = hn::Set(d, std::sqrt(std::max(wander.renewal, 0.0) / D));
    const Real noise = hn::Set(d, std::sqrt(square(step.noise) + push.remainder / D));
    const Real half_change = hn::Set(d, change / 2);

    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      const Vector<D> before = load(this->propulsion, i);
      const Vector<D> after = scaled_sum(renewal, load(fresh_, i), scaled(memory, before));
      Vector<D> x = scaled(decay, this->template begin_step<Work>(i, half_change));
      x = scaled_sum(hn::Set(d, push.after), after, scaled_sum(hn::Set(d, push.before), before, x));
      store(scaled_sum(noise, load(normals_, i), x), this->position, i);
      store(after, this->propulsion, i);
    }
  }

 private:
  std::array<Normals, D> normals_{};
  std::array<Normals, D> fresh_{};
  const Ensemble& ensemble_;
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
