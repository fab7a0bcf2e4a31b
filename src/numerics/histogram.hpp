// Regular lattices of up to three dimensions, and sampling from a distribution that is uniform
// within each cell, by the inverse of its cumulative sum.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "numerics/grid.hpp"
#include "numerics/numbers.hpp"

namespace tumble {

struct Lattice {
  struct Axis {
    Range span;
    std::size_t cells;

    /// The coordinate that lies so many cells from the lower end.
    [[nodiscard]] double at(double cell) const {
      return span.min + span.width() * cell / static_cast<double>(cells);
    }
    [[nodiscard]] double centre(std::size_t cell) const {
      return at(static_cast<double>(cell) + 0.5);
    }
    [[nodiscard]] double spacing() const { return span.width() / static_cast<double>(cells); }

    bool operator==(const Axis&) const = default;
  };

  std::vector<Axis> axes;  ///< of which the last varies fastest

  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::array<std::size_t, 3> indices(std::size_t cell) const;

  /// A point in each cell, at this fraction of it along each axis.
  [[nodiscard]] Points points(double fraction = 0.5) const;
};

/// The positions of an output grid, in the order of its densities.
Lattice lattice_of(const Grid& grid);

class Histogram {
 public:
  /// There is a weight for each cell. None is negative, and they need not add up to 1.
  Histogram(Lattice lattice, std::vector<double> weights);

  /// Draws a point, given uniform variates in [0, 1): one for its cell, and one for each axis.
  [[nodiscard]] std::array<double, 3> draw(double for_cell,
                                           const std::array<double, 3>& within) const;

 private:
  Lattice lattice_;
  std::vector<double> cumulative_;
};

}  // namespace tumble
