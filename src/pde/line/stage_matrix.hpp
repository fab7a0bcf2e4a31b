// The matrix of an implicit stage on the line, which is factorised when it is first needed.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>

#include "numerics/band_matrix.hpp"

namespace tumble {

/// It needs no pivoting, because upwinding and diffusion make its symmetric part positive.
class LineStageMatrix {
 public:
  /// Four cells on each side, with two directions in each.
  static constexpr std::ptrdiff_t half_bandwidth = 8;
  static constexpr std::size_t width = 2 * half_bandwidth + 1;

  explicit LineStageMatrix(std::size_t size) : band_(static_cast<std::ptrdiff_t>(size)) {}

  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(band_.size()); }

  /// For writing a new matrix, of which every row must be written. The diagonal is in the middle.
  std::span<double, width> row(std::size_t index) {
    factored_ = false;
    return std::span<double, width>(band_.row(static_cast<std::ptrdiff_t>(index)) - half_bandwidth,
                                    width);
  }

  /// Solves A x = b.
  void solve(std::span<const double> b, std::span<double> x) {
    factors().solve(b.data(), x.data());
  }

  /// y = A x, as L (U x). Most matrices serve one solve and no product, so no copy of A is kept.
  void multiply(std::span<const double> x, std::span<double> y) {
    const Factors& lu = factors();
    for (std::ptrdiff_t i = 0; i < lu.size(); ++i) {
      y[i] = x[i];
      for (std::ptrdiff_t k = 1; k <= half_bandwidth && i + k < lu.size(); ++k)
        y[i] += lu.row(i)[k] * x[i + k];
    }
    for (std::ptrdiff_t i = lu.size(); i-- > 0;) {
      y[i] /= lu.row(i)[0];
      for (std::ptrdiff_t k = 1; k <= std::min(half_bandwidth, i); ++k)
        y[i] += lu.row(i)[-k] * y[i - k];
    }
  }

 private:
  using Factors = BandMatrix<double, half_bandwidth, LuForm::crout>;

  const Factors& factors() {
    if (!std::exchange(factored_, true)) band_.factor();
    return band_;
  }

  Factors band_;
  bool factored_ = false;
};

}  // namespace tumble
