// The direct solution of a system that is tridiagonal in blocks, each of which is a band.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "pde/round/band.hpp"

namespace tumble {

struct BlockRow {
  Band below;
  Band own;
  Band above;
};

/// Blocks are eliminated from the last to the first, which is the only one that a long time step
/// makes nearly singular. Each leaves a dense inverse.
class BlockChain {
 public:
  void factor(std::size_t blocks, const std::function<BlockRow(std::size_t)>& rows_of);

  [[nodiscard]] std::size_t blocks() const { return links_.size(); }

  /// Replaces the right-hand side by the solution.
  void solve(std::span<double> x) const;

 private:
  struct Link {
    Band below;
    Band above;
    std::vector<double> inverse;  ///< column after column
  };

  std::vector<Link> links_;
};

}  // namespace tumble
