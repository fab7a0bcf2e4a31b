// The step of active Ornstein-Uhlenbeck particles in d dimensions. With standard normals xi and
// eta,
//
//   e1 = correlation e0 + sqrt(innovation / d) eta,
//   x1 = decay x0 + before e0 + after e1 + sqrt(noise^2 + remainder / d) xi,
//
// where the coefficients are those of step.hpp and `SwimRegression`. Position and propulsion are
// jointly Gaussian, so in a harmonic trap both the start and the steps are exact.

#include <hwy/highway.h>

#include "particles/swimmer_block-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

template <std::size_t D>
class OrnsteinUhlenbeckBlock : public SwimmerBlock<D> {
 public:
  explicit OrnsteinUhlenbeckBlock(const Ensemble& ensemble) : ensemble_(ensemble) {}

  void start(const StepKey& key) {
    fill_normals(key, Stream::start, fresh_);
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(Reals())) {
      store(scaled(hn::Set(Reals(), std::sqrt(1.0 / D)), load(fresh_, i)), this->propulsion, i);
    }
    start_positions(ensemble_, key, normals_, *this);
  }

  template <bool Work>
  void move(const StepKey& key, const Step& step, const PropulsionMoments& moments,
            const double* /*series*/, double change) {
    const Reals d;
    fill_normals(key, Stream::noise, normals_);
    fill_normals(key, Stream::propulsion, fresh_);
    const SwimRegression swim(step, moments);
    const Real decay = hn::Set(d, step.decay);
    const Real correlation = hn::Set(d, moments.correlation);
    const Real innovation = hn::Set(d, std::sqrt(std::max(moments.innovation, 0.0) / D));
    const Real noise = hn::Set(d, std::sqrt(square(step.noise) + swim.remainder / D));
    const Real half_change = hn::Set(d, change / 2);

    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      const Vector<D> before = load(this->propulsion, i);
      const Vector<D> after = scaled_sum(innovation, load(fresh_, i), scaled(correlation, before));
      Vector<D> x = scaled(decay, this->template begin_step<Work>(i, half_change));
      x = scaled_sum(hn::Set(d, swim.after), after, scaled_sum(hn::Set(d, swim.before), before, x));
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
