#include "pde/work_integrator.hpp"

#include "numerics/quadrature.hpp"

namespace tumble {

HermiteCurve::HermiteCurve(std::span<const FunctionalSample> samples) {
  // A much shorter stride before the last one would only magnify the solution's error.
  constexpr double most_stride_ratio = 4;
  const double begin = samples[samples.size() - 2].time;
  if (begin - samples[0].time < (samples.back().time - begin) / most_stride_ratio)
    samples = samples.last(2);
  terms_ = 2 * samples.size();
  for (std::size_t i = 0; i < terms_; ++i) {
    times_[i] = samples[i / 2].time;
    differences_[i] = samples[i / 2].values;
  }
  for (std::size_t order = 1; order < terms_; ++order) {
    for (std::size_t i = terms_ - 1; i >= order; --i) {
      if (order == 1 && i % 2 == 1) {
        differences_[i] = samples[i / 2].rates;
        continue;
      }
      for (std::size_t n = 0; n < differences_[i].size(); ++n)
        differences_[i][n] =
            (differences_[i][n] - differences_[i - 1][n]) / (times_[i] - times_[i - order]);
    }
  }
}

FunctionalValues HermiteCurve::at(double t) const {
  FunctionalValues values(differences_[0].size());
  for (std::size_t i = terms_; i-- > 0;) {
    for (std::size_t n = 0; n < values.size(); ++n)
      values[n] = differences_[i][n] + (t - times_[i]) * values[n];
  }
  return values;
}

FunctionalValues HermiteCurve::rates_at(double t) const {
  FunctionalValues rates(differences_[0].size());
  double product = 1;
  double slope = 0;
  for (std::size_t i = 1; i < terms_; ++i) {
    slope = product + slope * (t - times_[i - 1]);
    product *= t - times_[i - 1];
    for (std::size_t n = 0; n < rates.size(); ++n) rates[n] += slope * differences_[i][n];
  }
  return rates;
}

void add_works(const Stride& stride, const Functionals& functionals, Works& total) {
  const Power power = functionals.power_during(stride);
  Works works{.trap = power.boundary_term};
  for (const auto& [u, weight] : power.low_order ? gauss_rule<3>() : gauss_rule<8>())
    power.add(stride.begin + u * stride.length(), weight * stride.length(), works);
  total.trap += works.trap;
  total.propulsion += works.propulsion;
}

}  // namespace tumble
