// The direct solution of a block tridiagonal system whose blocks are band matrices, by block LU
// factorisation (the block Thomas algorithm). Each block row belongs to a mode of the propulsion.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "numerics/lapack.hpp"
#include "pde/radial/band.hpp"

namespace tumble {

struct BlockRow {
  Band below;
  Band own;
  Band above;

  /// Calls `visit(block, row, column, entry)` for each entry of the n-th of so many block rows.
  /// `block` is the number of the block column, and the row and the column count within the block.
  template <typename Visit>
  void for_each(std::size_t n, std::size_t blocks, const Visit& visit) const {
    if (n > 0) below.for_each(std::bind_front(visit, n - 1));
    own.for_each(std::bind_front(visit, n));
    if (n + 1 < blocks) above.for_each(std::bind_front(visit, n + 1));
  }
};

/// The blocks are eliminated from the last to the first, because only the first becomes nearly
/// singular in a long time step. Each leaves a dense inverse. If the blocks are few and long, it is
/// cheaper to order the unknowns by cells and to solve the whole system as one band.
class BlockTridiagonal {
 public:
  /// About the number of entries in the factors, which a solve reads once.
  static double cost(double cells, double blocks) {
    return cells * blocks * std::min(cells, cells_per_block * blocks);
  }

  void factor(std::size_t blocks, const std::function<BlockRow(std::size_t)>& rows_of);

  [[nodiscard]] std::size_t blocks() const { return blocks_; }

  /// Replaces the right-hand side by the solution.
  void solve(std::span<double> x);

 private:
  static constexpr std::size_t cells_per_block = 10;  ///< where both orderings cost the same

  struct Link {
    Band below;
    Band above;
    std::vector<double> inverse;  ///< stored by columns; empty for the first block
  };

  void factor_as_band(std::size_t cells, const std::function<BlockRow(std::size_t)>& rows_of);
  void solve_as_band(std::span<double> x);

  std::size_t blocks_ = 0;
  std::vector<Link> links_;
  /// The whole system, or else the Schur complement that remains of the first block.
  std::optional<BandedSystem> band_;
};

}  // namespace tumble
