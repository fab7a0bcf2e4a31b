// In a trap U = k u(x - c) whose u is a polynomial, the functionals are a few moments. The trap's
// power is <u> dk/dt - k <u'> dc/dt.
#include <functional>

#include "numerics/numbers.hpp"
#include "pde/axis/scheme.hpp"

namespace tumble {
namespace {

class MomentFunctionals final : public Functionals {
 public:
  MomentFunctionals(const Model& model, const Scheme& scheme)
      : model_(model),
        scheme_(scheme),
        count_(!model.symmetric()     ? MeshMoments().size()
               : model.linear_force() ? 2
                                      : 4) {}

  [[nodiscard]] FunctionalValues of(Vec vector) const override {
    const MeshMoments moments = scheme_.moments(vector, count_);
    return {moments.begin(), moments.end()};
  }

  [[nodiscard]] double energy(const Instant& now, const FunctionalValues& values) const override {
    return now.controls[stiffness] * energy_per_stiffness(now.controls, now, values);
  }

  [[nodiscard]] double work_of_jump(const Controls& before, const Instant& now,
                                    const FunctionalValues& values) const override {
    const double after = energy_per_stiffness(now.controls, now, values);
    return (now.controls[stiffness] - before[stiffness]) * after +
           before[stiffness] * (after - energy_per_stiffness(before, now, values));
  }

  [[nodiscard]] Power power_during(const Stride& stride) const override {
    // The rows of a long table are pieces of low degree, and so short that little changes in one.
    constexpr double short_stride = 1e-4;  // of the time so far
    return {
        std::bind_front(&MomentFunctionals::add_power, this, std::cref(stride)),
        stride.length() < short_stride * stride.begin && stride.protocol.terms(stride.piece) <= 4};
  }

 private:
  void add_power(const Stride& stride, double t, double weight, Works& sum) const {
    const Instant now = stride.instant(t);
    const Controls& c = now.controls;
    const FunctionalValues values = stride.functionals.at(t);
    const PositionMoments x = moments_about(c[center], now, values);
    // These count x from the trap's centre too. The mean of e by itself is always 0.
    const double width = now.half_width;
    const double offset = now.middle - c[center];
    const double e_x = width * values[MeshMoments::e_y];
    const double e_x3 = width * square(width) * values[MeshMoments::e_y3] +
                        3 * offset * (square(width) * values[MeshMoments::e_y2] + offset * e_x);
    sum.trap += weight * stride.protocol.slope(stiffness, stride.piece, t) *
                model_.energy_per_stiffness(x.second, x.fourth);
    sum.trap -= weight * stride.protocol.slope(center, stride.piece, t) * c[stiffness] *
                model_.force_per_stiffness(x.first, x.third);
    sum.propulsion +=
        weight * c[speed] *
        (c[speed] / model_.mobility - c[stiffness] * model_.force_per_stiffness(e_x, e_x3));
  }

  [[nodiscard]] double energy_per_stiffness(const Controls& c, const Instant& mesh,
                                            const FunctionalValues& values) const {
    const PositionMoments x = moments_about(c[center], mesh, values);
    return model_.energy_per_stiffness(x.second, x.fourth);
  }

  const Model& model_;
  const Scheme& scheme_;
  std::size_t count_;  ///< of the moments that are needed
};

}  // namespace

std::unique_ptr<Functionals> moment_functionals(const Model& model, const Scheme& scheme) {
  return std::make_unique<MomentFunctionals>(model, scheme);
}

}  // namespace tumble
