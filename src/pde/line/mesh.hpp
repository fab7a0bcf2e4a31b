// The mesh on a line, which spans y in [-1, 1], and the conservative remapping of its cells to the
// output grid.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "numerics/grid.hpp"
#include "pde/resolution.hpp"

namespace tumble {

/// Cells are equal in a coordinate xi in [-1, 1]. On a uniform mesh y = xi. On a stretched mesh
/// y = sin(pi xi / 2), which crowds cells at the ends, where the density is singular at D = 0.
///
/// A state holds the probability per unit xi, for each cell: moving right, then moving left.
class Mesh {
 public:
  Mesh(std::size_t cells, Edges edges);

  [[nodiscard]] std::size_t cells() const { return faces_.size() - 1; }
  [[nodiscard]] Edges edges() const { return edges_; }
  [[nodiscard]] bool stretched() const { return edges_ != Edges::smooth; }

  /// The cells next to each wall through which an edge may pass while it is too sharp for them.
  /// Only a first-order flux carries it there without oscillations. They are kept to a small part
  /// of the mesh, because they smear the density.
  [[nodiscard]] std::size_t first_order_cells() const {
    return edges_ == Edges::sharp ? std::min<std::size_t>(20, cells() / 8) : 0;
  }
  [[nodiscard]] double spacing() const { return 2 / static_cast<double>(cells()); }  ///< in xi
  [[nodiscard]] std::span<const double> faces() const { return faces_; }             ///< in y

  /// dy/dxi and its derivative at the position y.
  [[nodiscard]] double slope(double y) const;
  [[nodiscard]] double curvature(double y) const;

  /// The weight of each cell's state in <y^power>.
  [[nodiscard]] std::vector<double> moment_weights(int power) const;

  /// The averages of P+ and then P- over the cells of `grid`, when the mesh spans `half_width`.
  /// Each mesh cell's probability is divided among the grid cells that it overlaps, so that mass
  /// and sign are kept.
  [[nodiscard]] std::vector<double> density_on(const Grid& grid, std::span<const double> state,
                                               double half_width) const;

 private:
  [[nodiscard]] double position(double xi) const;

  Edges edges_;
  std::vector<double> faces_;
};

}  // namespace tumble
