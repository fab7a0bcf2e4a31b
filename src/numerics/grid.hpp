// The uniform output grid, on which every density is reported as cell averages.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "numerics/numbers.hpp"

namespace tumble {

enum class Geometry {
  line,    ///< a row of cells along x for each direction
  radial,  ///< a row along the distance from the origin for each direction
  plane,   ///< a row along y for each cell along x
};

struct Grid {
  std::size_t cells = 0;  ///< along each axis
  double half_width = 0;
  Geometry geometry = Geometry::line;
  double middle = 0;
  // The extent of a plane along y.
  double half_height = 0;
  double middle_y = 0;

  bool operator==(const Grid&) const = default;

  [[nodiscard]] bool radial() const { return geometry == Geometry::radial; }
  [[nodiscard]] bool plane() const { return geometry == Geometry::plane; }

  /// The axes of position, each as a grid of its own: x, or r, or x and y.
  [[nodiscard]] std::vector<Grid> axes() const;
  [[nodiscard]] std::size_t axis_count() const { return plane() ? 2 : 1; }
  [[nodiscard]] const char* axis_name(std::size_t axis) const {
    return axis > 0 ? "y" : radial() ? "r" : "x";
  }

  /// A density has a value for each direction at each position. On a plane it is summed over the
  /// directions, which count as one.
  [[nodiscard]] std::size_t directions() const { return plane() ? 1 : 2; }
  [[nodiscard]] std::size_t positions() const { return plane() ? cells * cells : cells; }
  [[nodiscard]] std::size_t values() const { return directions() * positions(); }

  // These four describe the first axis.
  [[nodiscard]] double spacing() const {
    return (radial() ? 1 : 2) * half_width / static_cast<double>(cells);
  }
  [[nodiscard]] Range span() const {
    return {radial() ? 0 : middle - half_width, middle + half_width};
  }
  [[nodiscard]] std::vector<double> edges() const;
  [[nodiscard]] std::vector<double> centres() const;

  [[nodiscard]] Grid along_y() const { return {cells, half_height, Geometry::line, middle_y}; }

  /// The same cells, with x measured from this origin.
  [[nodiscard]] Grid seen_from(double x) const {
    Grid seen = *this;
    seen.middle -= x;
    return seen;
  }

  /// The length or the area of a cell.
  [[nodiscard]] double cell_size() const { return spacing() * (plane() ? along_y().spacing() : 1); }
};

/// A number for each direction: to the right and to the left, or outward and inward.
using OutAndIn = std::array<double, 2>;

/// The cell averages for each direction, given the cumulative distribution. Where numerical error
/// makes that decrease in an empty tail, the cells count as empty, and their neighbours make up
/// for it.
std::vector<double> density_from_cumulative(const Grid& grid,
                                            const std::function<OutAndIn(double)>& cumulative);

/// The same for an ensemble that is symmetric about the origin, given the probability within any
/// distance of it.
std::vector<double> symmetric_density(const Grid& grid,
                                      const std::function<OutAndIn(double)>& within);

/// The L1 distance between two densities on the grid, summed over their rows if they have several.
double l1_distance(const Grid& grid, std::span<const double> a, std::span<const double> b);

/// The L1 distances to a target density, one for each frame. The grid must cover the target.
struct Distances {
  std::vector<double> of_state;     ///< with the directions kept apart
  std::vector<double> of_position;  ///< after the directions have been summed

  /// Appends a frame. What the grid misses of the total probability `mass` adds to the distances.
  void add(const Grid& grid, std::span<const double> density, double mass,
           std::span<const double> target);
};

}  // namespace tumble
