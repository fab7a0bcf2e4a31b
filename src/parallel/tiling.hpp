// The domain decomposition of a rectangle of cells into one patch for each rank.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "parallel/communicator.hpp"

namespace tumble {

/// Some cells along x and along y. Their values lie in rows along x, as those of a DMDA do.
struct Patch {
  Share x;
  Share y;

  [[nodiscard]] std::size_t size() const { return x.size() * y.size(); }
  [[nodiscard]] const Share& along(std::size_t axis) const { return axis == 0 ? x : y; }
  [[nodiscard]] std::size_t index(std::size_t i, std::size_t j) const {
    return (j - y.begin) * x.size() + i - x.begin;
  }

  /// Calls `visit(i, j, index)` for each cell, in order.
  template <typename Visit>
  void for_each(const Visit& visit) const {
    std::size_t cell = 0;
    for (std::size_t j = y.begin; j < y.end; ++j) {
      for (std::size_t i = x.begin; i < x.end; ++i) visit(i, j, cell++);
    }
  }
};

/// One rank's part of a field that has `depth` values in each cell.
struct PatchField {
  Patch patch;
  std::size_t depth = 1;
  std::vector<double> values = std::vector<double>(patch.size() * depth);
};

/// The field's values in the order of a result file: by component, then by x, with y fastest.
std::vector<double> by_columns(const PatchField& field);

/// Ranks in columns and rows.
struct RankArray {
  std::size_t columns = 1;
  std::size_t rows = 1;

  /// The largest array of at most `ranks` ranks that leaves each at least `least` cells along both
  /// axes. Of equally large arrays, it is the one with the shortest borders between patches.
  static RankArray for_cells(const std::array<std::size_t, 2>& cells, std::size_t ranks,
                             std::size_t least);

  [[nodiscard]] std::size_t size() const { return columns * rows; }
};

struct Tiling {
  RankArray ranks;
  std::array<std::size_t, 2> cells;

  /// The patch is empty for a rank beyond the array.
  [[nodiscard]] Patch patch_of(int rank) const;

  /// A cell's global index, if all the cells of rank 0 come first, then those of rank 1, and so on.
  [[nodiscard]] std::size_t number_of(std::size_t i, std::size_t j) const;
};

/// Collective: gives each rank the cells that it wants of a field, from whichever ranks own them.
PatchField fetch(const Communicator& ranks, const PatchField& own, const Patch& wanted);

}  // namespace tumble
