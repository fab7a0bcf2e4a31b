// Band matrices of a fixed width, and their LU factorisation without pivoting (Golub and Van Loan,
// Matrix Computations, section 4.3).
//
// The compiler unrolls every loop over the band, which makes this several times faster than a
// general factorisation. It suits the matrices of implicit time steps, whose symmetric part is
// positive. A system that needs pivoting goes to LAPACK, through numerics/lapack.hpp.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace tumble {

/// In Doolittle's form L has a unit diagonal, and in Crout's form U has. They differ in rounding.
enum class LuForm { doolittle, crout };

/// An `Entry` is a number, or a short SIMD vector that holds one entry of each of several matrices.
template <typename Entry, std::ptrdiff_t HalfBandwidth, LuForm Form>
class BandMatrix {
 public:
  static constexpr std::ptrdiff_t half_bandwidth = HalfBandwidth;
  static constexpr std::ptrdiff_t width = 2 * half_bandwidth + 1;

  /// All entries begin as zero.
  explicit BandMatrix(std::ptrdiff_t size = 0)
      : size_(size), rows_(static_cast<std::size_t>(size + 2 * half_bandwidth)) {}

  [[nodiscard]] std::ptrdiff_t size() const { return size_; }

  /// `row(i)[k]` is the entry in row i and column i + k. Rows of zeros lie before and after the
  /// matrix, so that no loop has an edge case.
  Entry* row(std::ptrdiff_t i) { return &rows_[i + half_bandwidth][half_bandwidth]; }
  [[nodiscard]] const Entry* row(std::ptrdiff_t i) const {
    return &rows_[i + half_bandwidth][half_bandwidth];
  }

  [[nodiscard]] BandMatrix transposed() const {
    BandMatrix result(size_);
    for (std::ptrdiff_t i = 0; i < size_; ++i) {
      for (std::ptrdiff_t k = -half_bandwidth; k <= half_bandwidth; ++k)
        result.row(i)[k] = row(i + k)[-k];
    }
    return result;
  }

  /// y = A x. There must be `half_bandwidth` zeros before and after x.
  void multiply(const Entry* __restrict x, Entry* __restrict y) const {
    for (std::ptrdiff_t i = 0; i < size_; ++i) {
      const Entry* entries = row(i);
      Entry sum = entries[0] * x[i];
      for (std::ptrdiff_t k = 1; k <= half_bandwidth; ++k)
        sum += entries[-k] * x[i - k] + entries[k] * x[i + k];
      y[i] = sum;
    }
  }

  /// Overwrites the matrix with its factors. The diagonal then holds the inverses of the pivots.
  void factor() {
    // With unsigned indices into the rows' arrays, GCC 12 vectorises this without shuffles.
    constexpr std::size_t w = half_bandwidth;
    for (std::size_t i = w; i + w < rows_.size(); ++i) {
      const Entry inverse = rows_[i][w] = 1 / rows_[i][w];
      std::array<Entry, w> upper{};
      for (std::size_t k = 0; k < w; ++k) {
        if constexpr (Form == LuForm::crout) rows_[i][w + 1 + k] *= inverse;
        upper[k] = rows_[i][w + 1 + k];
      }
      for (std::size_t below = 1; below <= w; ++below) {
        Entry* entries = &rows_[i + below][w - below];
        if constexpr (Form == LuForm::doolittle) entries[0] *= inverse;
        for (std::size_t k = 0; k < w; ++k) entries[k + 1] -= entries[0] * upper[k];
      }
    }
  }

  /// Solves A x = b, after `factor`. The two vectors may be the same.
  void solve(const Entry* b, Entry* x) const {
    substitute<+1, false>(b, x);
    substitute<-1, false>(x, x);
  }

  /// The same for the transpose of A.
  void solve_transposed(const Entry* b, Entry* x) const {
    substitute<+1, true>(b, x);
    substitute<-1, true>(x, x);
  }

 private:
  /// Forward (+1) or back (-1) substitution. The newest unknown comes last in each sum, so that the
  /// other terms need not wait for it.
  template <int Direction, bool Transposed>
  void substitute(const Entry* b, Entry* x) const {
    constexpr bool reads_lower_factor = (Direction > 0) != Transposed;
    constexpr bool unit_diagonal = reads_lower_factor == (Form == LuForm::doolittle);
    std::array<Entry, half_bandwidth> recent{};
    const std::ptrdiff_t end = Direction > 0 ? size_ : -1;
    for (std::ptrdiff_t i = Direction > 0 ? 0 : size_ - 1; i != end; i += Direction) {
      Entry sum = b[i];
      for (std::ptrdiff_t j = 0; j < half_bandwidth; ++j) {
        const std::ptrdiff_t k = Direction * (j - half_bandwidth);
        sum -= (Transposed ? row(i + k)[-k] : row(i)[k]) * recent[j];
      }
      for (std::ptrdiff_t j = 0; j + 1 < half_bandwidth; ++j) recent[j] = recent[j + 1];
      x[i] = recent.back() = unit_diagonal ? sum : sum * row(i)[0];
    }
  }

  std::ptrdiff_t size_;
  std::vector<std::array<Entry, width>> rows_;
};

}  // namespace tumble
