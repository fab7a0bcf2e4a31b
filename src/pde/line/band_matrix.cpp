#include "pde/line/band_matrix.hpp"

#include <algorithm>

namespace tumble {

void BandMatrix::multiply(std::span<const double> x, std::span<double> y) {
  if (factored_) unfactor();
  for (std::size_t i = 0; i < size(); ++i) {
    y[i] = 0;
    for (std::size_t j = i - std::min(i, half_width); j <= i + half_width && j < size(); ++j) {
      y[i] += rows_[i][j + half_width - i] * x[j];
    }
  }
}

void BandMatrix::factor() {
  constexpr std::size_t w = half_width;
  for (std::size_t i = 0; i < size(); ++i) {
    const double inverse = 1 / rows_[i][w];
    rows_[i][w] = inverse;
    std::array<double, w> upper{};
    for (std::size_t j = 0; j < w; ++j) upper[j] = rows_[i][w + 1 + j] *= inverse;
    for (std::size_t below = 1; below <= w; ++below) {
      double* row = &rows_[i + below][w - below];
      for (std::size_t j = 0; j < w; ++j) row[1 + j] -= row[0] * upper[j];
    }
  }
  factored_ = true;
}

void BandMatrix::unfactor() {
  constexpr std::size_t w = half_width;
  for (std::size_t i = size(); i-- > 0;) {
    for (std::size_t below = 1; below <= w; ++below) {
      double* row = &rows_[i + below][w - below];
      for (std::size_t j = 0; j < w; ++j) row[1 + j] += row[0] * rows_[i][w + 1 + j];
    }
    rows_[i][w] = 1 / rows_[i][w];
    for (std::size_t j = 0; j < w; ++j) rows_[i][w + 1 + j] *= rows_[i][w];
  }
  factored_ = false;
}

void BandMatrix::solve(std::span<const double> b, std::span<double> x) {
  constexpr std::size_t w = half_width;
  if (!factored_) factor();
  std::array<double, w> recent{};
  for (std::size_t i = 0; i < size(); ++i) {
    double sum = b[i];
    for (std::size_t j = 0; j < w; ++j) sum -= rows_[i][j] * recent[j];
    for (std::size_t j = 0; j + 1 < w; ++j) recent[j] = recent[j + 1];
    work_[i] = recent[w - 1] = sum * rows_[i][w];
  }
  recent = {};
  for (std::size_t i = size(); i-- > 0;) {
    double sum = work_[i];
    for (std::size_t j = 0; j < w; ++j) sum -= rows_[i][2 * w - j] * recent[j];
    for (std::size_t j = 0; j + 1 < w; ++j) recent[j] = recent[j + 1];
    x[i] = recent[w - 1] = sum;
  }
}

}  // namespace tumble
