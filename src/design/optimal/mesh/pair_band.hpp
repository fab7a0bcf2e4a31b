// Banded matrices that act on an even and an odd mode at once.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "pde/radial/band.hpp"

namespace tumble {

/// A number for an even mode and one for the next, in one vector register.
using Pair = double __attribute__((vector_size(2 * sizeof(double))));

/// The vectors that it acts on must have `reach` zeros before and after them.
class PairBand {
 public:
  static constexpr std::ptrdiff_t reach = Band::reach;
  static constexpr std::ptrdiff_t width = 2 * reach + 1;

  explicit PairBand(std::ptrdiff_t size = 0)
      : size_(size), entries_(static_cast<std::size_t>((size + 2 * reach) * width)) {}
  PairBand(const Band& even, const Band& odd);

  [[nodiscard]] std::ptrdiff_t size() const { return size_; }

  /// A row by its entry on the diagonal. Those beyond the matrix are zero.
  Pair* row(std::ptrdiff_t i) { return entries_.data() + (i + reach) * width + reach; }
  [[nodiscard]] const Pair* row(std::ptrdiff_t i) const {
    return entries_.data() + (i + reach) * width + reach;
  }

  [[nodiscard]] PairBand transposed() const;

  /// y = A x
  void multiply(const Pair* __restrict x, Pair* __restrict y) const;

  /// Replaces it by its LU factors, without pivoting, for the two that follow.
  void factor();
  void solve(Pair* x) const;
  void solve_transposed(Pair* x) const;

 private:
  std::ptrdiff_t size_;
  std::vector<Pair> entries_;
};

}  // namespace tumble
