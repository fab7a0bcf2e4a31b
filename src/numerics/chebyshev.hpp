// Chebyshev series, f(u) = sum of c_n T_n(u) on [-1, 1], of numbers or of anything that adds and
// scales like them. They interpolate at the N roots of T_N, u_j = cos(pi (j + 1/2) / N).
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>

namespace tumble {

/// N. More terms would allow longer pieces of a smooth function, but each would cost more to sum.
inline constexpr std::size_t chebyshev_terms = 16;

template <typename T>
using ChebyshevValues = std::array<T, chebyshev_terms>;

/// T_n at the j-th node, as [n][j].
inline const auto& chebyshev_table() {
  static const auto table = [] {
    ChebyshevValues<ChebyshevValues<double>> values{};
    for (std::size_t n = 0; n < chebyshev_terms; ++n) {
      for (std::size_t j = 0; j < chebyshev_terms; ++j) {
        values[n][j] = std::cos(std::numbers::pi * static_cast<double>(n * (2 * j + 1)) /
                                static_cast<double>(2 * chebyshev_terms));
      }
    }
    return values;
  }();
  return table;
}

inline double chebyshev_node(std::size_t j) { return chebyshev_table()[1][j]; }

/// The series through the given values at the nodes. That of a constant is exactly constant.
template <typename T>
ChebyshevValues<T> chebyshev_series(const ChebyshevValues<T>& values) {
  const auto& table = chebyshev_table();
  ChebyshevValues<T> series{};
  for (std::size_t j = 1; j < chebyshev_terms; ++j) {
    const T change = (2.0 / chebyshev_terms) * (values[j] - values[0]);
    for (std::size_t n = 0; n < chebyshev_terms; ++n) series[n] = series[n] + table[n][j] * change;
  }
  series[0] = values[0] + 0.5 * series[0];
  return series;
}

/// A series without the zeros at its end, but with at least one term.
inline std::span<const double> without_trailing_zeros(std::span<const double> series) {
  while (series.size() > 1 && series.back() == 0) series = series.first(series.size() - 1);
  return series;
}

/// The series of the integral from u to 1.
inline ChebyshevValues<double> integral_to_end(const ChebyshevValues<double>& series) {
  ChebyshevValues<double> result{};
  for (std::size_t n = 1; n < series.size(); ++n) {
    const double before = n == 1 ? 2 * series[0] : series[n - 1];
    const double after = n + 1 < series.size() ? series[n + 1] : 0;
    result[n] = (after - before) / static_cast<double>(2 * n);
    result[0] -= result[n];
  }
  return result;
}

/// The value of a series at u, by Clenshaw's recurrence.
template <typename T>
T chebyshev_sum(std::span<const T> series, double u) {
  T b1{};
  T b2{};
  for (std::size_t n = series.size() - 1; n > 0; --n) {
    const T b0 = series[n] - b2 + 2 * u * b1;
    b2 = b1;
    b1 = b0;
  }
  return series[0] - b2 + u * b1;
}

}  // namespace tumble
