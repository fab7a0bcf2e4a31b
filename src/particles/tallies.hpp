// What is kept of the particles at each frame. No tally depends on the order of the blocks.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "numerics/grid.hpp"
#include "parallel/communicator.hpp"
#include "particles/order_free_sum.hpp"
#include "particles/work_histogram.hpp"

namespace tumble {

/// Sums over the particles. That of a work or of the heat is followed by that of its squares.
struct FrameSums : std::array<OrderFreeSum, 22> {
  static constexpr std::size_t x2 = 0;
  static constexpr std::size_t x4 = 1;
  static constexpr std::size_t work = 2;
  static constexpr std::size_t x8 = 4;  ///< in the square of `unit_of_x4`
  static constexpr std::size_t active_work = 5;
  static constexpr std::size_t heat = 7;
  static constexpr std::size_t position = 9;  ///< one for each axis

  // Where the mean is not known, these and `position` are of y, the position less an origin near
  // it.
  static constexpr std::size_t y4 = 12;
  static constexpr std::size_t y2_y = 13;  ///< one for each axis

  /// Of the product of two components, of which the second is not the earlier.
  static constexpr std::size_t y_y(std::size_t a, std::size_t b) {
    return 16 + a + b * (b + 1) / 2;
  }
};

inline double unit_of_x4(const Grid& grid) {
  return square(square(std::abs(grid.middle) + grid.half_width));
}

struct Tallies {
  Tallies() = default;
  Tallies(std::size_t frames, const Grid& grid)
      : counts(frames * counts_in_a_frame(grid)), sums(frames) {}

  static std::size_t counts_in_a_frame(const Grid& grid) {
    return grid.plane() ? 3 * (grid.values() + 1) : 2 * (grid.cells + 2);
  }

  static constexpr double unit_of_propulsion = 0x1p-20;

  /// For each frame and direction: the particles left of the grid, in each cell, and right of it.
  /// On a plane, for each cell and then for all beyond: the particles, and the sums of their e_x
  /// and e_y, in that unit and as signed numbers.
  std::vector<std::uint64_t> counts;
  std::vector<FrameSums> sums;
  WorkHistogram final_work;

  /// Whether the sums from `x8` on lack some particles, as after a checkpoint that has none of
  /// them.
  bool only_first_sums = false;

  /// Moves the tallies of all ranks to the root, and leaves the others empty.
  void move_to_root(const Communicator& ranks);
};

}  // namespace tumble
