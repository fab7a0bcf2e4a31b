// What is kept of the particles at each frame. No tally depends on the order of the blocks.
#pragma once

#include <cstdint>
#include <vector>

#include <array>
#include "model/means.hpp"
#include "numerics/grid.hpp"
#include "parallel/communicator.hpp"
#include "particles/order_free_sum.hpp"
#include "particles/step_plan.hpp"
#include "particles/work_histogram.hpp"

namespace tumble {

/// Sums over the particles. That of a work or of the heat is followed by that of its squares.
struct FrameSums : std::array<OrderFreeSum, 12> {
  static constexpr std::size_t x2 = 0;
  static constexpr std::size_t x4 = 1;
  static constexpr std::size_t work = 2;
  static constexpr std::size_t x8 = 4;  ///< in the square of `unit_of_x4`
  static constexpr std::size_t active_work = 5;
  static constexpr std::size_t heat = 7;
  static constexpr std::size_t position = 9;  ///< one for each axis
};

inline double unit_of_x4(const Grid& grid) { return square(square(grid.half_width)); }

struct Tallies {
  Tallies() = default;
  Tallies(std::size_t frames, const Grid& grid)
      : counts(frames * 2 * (grid.cells + 2)), sums(frames) {}

  /// For each frame and direction: the particles left of the grid, in each cell, and right of it.
  std::vector<std::uint64_t> counts;
  std::vector<FrameSums> sums;
  WorkHistogram final_work;

  /// Whether the sums from `x8` on lack some particles, as after a checkpoint that has none of
  /// them.
  bool only_first_sums = false;

  /// Moves the tallies of all ranks to the root, and leaves the others empty.
  void move_to_root(const Communicator& ranks);
};

/// One entry for each frame; `counts` and `density` have a row for each direction.
struct ParticleResult : Means {
  Means errors;  ///< standard errors
  std::uint64_t count = 0;
  std::vector<std::uint64_t> counts;
  std::vector<std::uint64_t> outside;
  std::vector<double> density;

  // Empty if the work was not followed.
  std::vector<double> work_variance;
  std::vector<double> work_edges;  ///< of the histogram at the last frame
  std::vector<std::uint64_t> work_counts;
};

ParticleResult summarise(const Tallies& tallies, const Grid& grid, std::size_t dimension,
                         const EnsembleOptions& settings);

}  // namespace tumble
