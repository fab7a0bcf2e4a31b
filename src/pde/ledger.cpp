#include "pde/ledger.hpp"

namespace tumble {

SampleCurve::SampleCurve(std::span<const Sample> samples)
    : begin(samples[samples.size() - 2].time), end(samples.back().time) {
  // A much shorter step before this one would only magnify the solution's error.
  if (begin - samples[0].time < (end - begin) / 4) samples = samples.last(2);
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

Readings SampleCurve::at(double t) const {
  Readings values(differences_[0].size());
  for (std::size_t i = terms_; i-- > 0;) {
    for (std::size_t n = 0; n < values.size(); ++n)
      values[n] = differences_[i][n] + (t - times_[i]) * values[n];
  }
  return values;
}

Readings SampleCurve::rates_at(double t) const {
  Readings rates(differences_[0].size());
  double product = 1;
  double slope = 0;
  for (std::size_t i = 1; i < terms_; ++i) {
    slope = product + slope * (t - times_[i - 1]);
    product *= t - times_[i - 1];
    for (std::size_t n = 0; n < rates.size(); ++n) rates[n] += slope * differences_[i][n];
  }
  return rates;
}

}  // namespace tumble
