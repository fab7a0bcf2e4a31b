// Functions of the time u within one step, from -1 to 1, as Chebyshev series.
#pragma once

#include <cmath>
#include <functional>
#include <span>

#include "model/controls.hpp"
#include "numerics/chebyshev.hpp"

namespace tumble {

using StepSeries = ChebyshevValues<double>;

/// The controls, given the fraction of a step that has passed.
using StepControls = std::function<Controls(double)>;

inline double value_at(const StepSeries& series, double u) {
  return chebyshev_sum<double>(series, u);
}

inline double whole_integral(const StepSeries& series) {
  return value_at(integral_to_end(series), -1);
}

/// The values `value(j)`, for the number j of each node.
auto tabulate(const auto& value) {
  ChebyshevValues<decltype(value(std::size_t{}))> values{};
  for (std::size_t j = 0; j < chebyshev_terms; ++j) values[j] = value(j);
  return values;
}

/// The series through those values.
StepSeries fit_series(const auto& value) { return chebyshev_series(tabulate(value)); }

inline ChebyshevValues<Controls> at_nodes(const StepControls& controls) {
  return tabulate([&](auto j) { return controls((1 + chebyshev_node(j)) / 2); });
}

/// exp(-exponent) at each node.
inline ChebyshevValues<double> decay_at_nodes(const StepSeries& exponent) {
  return tabulate([&](auto j) { return std::exp(-value_at(exponent, chebyshev_node(j))); });
}

/// The sum of the magnitudes of the terms, which bounds the function.
inline double total_size(std::span<const double> series) {
  double sum = 0;
  for (const double term : series) sum += std::abs(term);
  return sum;
}

/// Whether the last two terms are negligible. The protocol itself is accurate to about 1e-11, so no
/// more is asked. A function that is near zero is judged against its usual `scale`.
inline bool converged(const StepSeries& series, double scale) {
  return std::abs(series[series.size() - 1]) + std::abs(series[series.size() - 2]) <=
         1e-10 * total_size(series) + 1e-12 * scale;
}

}  // namespace tumble
