// What is accumulated over the particles at each frame. Nothing in it depends on the order in which
// the blocks are added, nor therefore on the number of ranks.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "numerics/grid.hpp"
#include "parallel/communicator.hpp"
#include "particles/reproducible_sum.hpp"
#include "particles/work_histogram.hpp"

namespace tumble {

/// The sums over the particles of one quantity and of its square.
struct PowerSums {
  ReproducibleSum values;
  ReproducibleSum squares;
};

struct EnsembleStatistics {
  /// The histogram of the positions, frame after frame. On a line and in r, a frame has a row for
  /// each direction: the particles below the grid, those in each cell, and those above it. On a
  /// plane it has three numbers for each cell, and three for all that is outside: the count, and
  /// the sums of e_x and e_y as signed multiples of `unit_of_propulsion`.
  std::vector<std::uint64_t> counts;

  /// The sums at each frame, by the name of their `Accumulator`. An accumulator is followed only if
  /// its name is here, so a sum always covers all particles.
  std::map<std::string, std::vector<PowerSums>> sums;

  WorkHistogram final_work;

  /// It is far below any sampling error, and leaves room for 2^43 particles in a cell.
  static constexpr double unit_of_propulsion = 0x1p-20;

  static std::size_t counts_in_a_frame(const Grid& grid) {
    return grid.plane() ? 3 * (grid.values() + 1) : 2 * (grid.cells + 2);
  }

  /// Forgets all particles, but keeps the sizes and the names.
  void reset();

  /// Adds the statistics of all ranks to the root's, and resets the others.
  void move_to_root(const Communicator& ranks);
};

}  // namespace tumble
