// What is kept of the particles at each frame. No tally depends on the order of the blocks.
#pragma once

#include <cstdint>
#include <vector>

#include "numerics/grid.hpp"
#include "parallel/communicator.hpp"
#include "particles/order_free_sum.hpp"
#include "particles/work_histogram.hpp"

namespace tumble {

struct FrameSums {
  OrderFreeSum x2;
  OrderFreeSum x4;
  OrderFreeSum work;
  OrderFreeSum work2;
};

struct Tallies {
  Tallies() = default;
  Tallies(std::size_t frames, const Grid& grid)
      : counts(frames * 2 * (grid.cells + 2)), sums(frames) {}

  /// For each frame and direction: the particles left of the grid, in each cell, and right of it.
  std::vector<std::uint64_t> counts;
  std::vector<FrameSums> sums;
  WorkHistogram final_work;

  /// Moves the tallies of all ranks to the root, and leaves the others empty.
  void move_to_root(const Communicator& ranks);
};

/// One entry for each frame; `counts` and `density` have a row for each direction.
struct ParticleResult {
  std::uint64_t count = 0;
  std::vector<std::uint64_t> counts;
  std::vector<std::uint64_t> outside;
  std::vector<double> density;
  std::vector<double> variance;  ///< <x^2>: the mean is zero by symmetry
  std::vector<double> variance_error;

  // Empty if the work was not followed.
  std::vector<double> mean_work;
  std::vector<double> mean_work_error;
  std::vector<double> work_variance;
  std::vector<double> work_edges;  ///< of the histogram at the last frame
  std::vector<std::uint64_t> work_counts;
};

ParticleResult summarise(const Tallies& tallies, const Grid& grid, std::uint64_t count, bool work);

}  // namespace tumble
