// The direct solution of a system that is tridiagonal in blocks, each of which is a band.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "numerics/banded.hpp"
#include "pde/radial/band.hpp"

namespace tumble {

struct BlockRow {
  Band below;
  Band own;
  Band above;
};

/// Blocks are eliminated from the last to the first, which is the only one that a long time step
/// makes nearly singular. Each leaves a dense inverse. Few long blocks are solved more cheaply as
/// one band, cell after cell.
class BlockTridiagonal {
 public:
  /// About how many numbers a solve reads.
  static double cost(double cells, double blocks) {
    return cells * blocks * std::min(cells, cells_per_block * blocks);
  }

  void factor(std::size_t blocks, const std::function<BlockRow(std::size_t)>& rows_of);

  [[nodiscard]] std::size_t blocks() const { return blocks_; }

  /// Replaces the right-hand side by the solution.
  void solve(std::span<double> x);

 private:
  static constexpr std::size_t cells_per_block = 10;  ///< at which both ways cost the same

  struct Link {
    Band below;
    Band above;
    std::vector<double> inverse;  ///< column after column; none for the first block
  };

  void factor_as_band(std::size_t cells, const std::function<BlockRow(std::size_t)>& rows_of);
  void solve_as_band(std::span<double> x);

  std::size_t blocks_ = 0;
  std::vector<Link> links_;
  std::optional<BandedSystem>
      band_;  ///< of all blocks, or else of what the others leave of the first
};

}  // namespace tumble
