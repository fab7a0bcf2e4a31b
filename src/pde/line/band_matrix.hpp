// The banded matrix of an implicit stage, and its direct solution.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace tumble {

/// With its width known to the compiler, this is solved several times faster than by a general
/// sparse factorisation. There is no pivoting: upwinding and diffusion make the symmetric part
/// positive.
class BandMatrix {
 public:
  static constexpr std::size_t half_width = 8;
  using Row = std::array<double, 2 * half_width + 1>;  ///< the diagonal is in the middle

  explicit BandMatrix(std::size_t size) : rows_(size + half_width), work_(size + half_width) {}

  [[nodiscard]] std::size_t size() const { return rows_.size() - half_width; }

  /// For writing a new matrix, of which every row must be written.
  Row& row(std::size_t index) {
    factored_ = false;
    return rows_[index];
  }

  /// y = A x.
  void multiply(std::span<const double> x, std::span<double> y);

  /// Solves A x = b. The first call after a change overwrites the rows with their LU factors.
  void solve(std::span<const double> b, std::span<double> x);

 private:
  void factor();
  /// Most matrices serve one solve and no more, so this is cheaper than keeping a copy of each.
  void unfactor();

  std::vector<Row> rows_;  ///< with rows of zeros after the last, so that no loop has an edge case
  std::vector<double> work_;
  bool factored_ = false;
};

}  // namespace tumble
