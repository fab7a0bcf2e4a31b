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
  // Of a plane's second axis.
  double half_height = 0;
  double middle_y = 0;

  bool operator==(const Grid&) const = default;

  [[nodiscard]] bool radial() const { return geometry == Geometry::radial; }
  [[nodiscard]] bool plane() const { return geometry == Geometry::plane; }

  // Along the first axis.
  [[nodiscard]] double spacing() const {
    return (radial() ? 1 : 2) * half_width / static_cast<double>(cells);
  }
  [[nodiscard]] Range span() const {
    return {radial() ? 0 : middle - half_width, middle + half_width};
  }
  [[nodiscard]] std::vector<double> edges() const;
  [[nodiscard]] std::vector<double> centres() const;

  [[nodiscard]] Grid along_y() const { return {cells, half_height, Geometry::line, middle_y}; }

  /// The same cells, with x counted from this place.
  [[nodiscard]] Grid seen_from(double x) const {
    Grid seen = *this;
    seen.middle -= x;
    return seen;
  }

  /// How many numbers make one density, and the length or area for which each stands.
  [[nodiscard]] std::size_t values() const { return (plane() ? cells : 2) * cells; }
  [[nodiscard]] double cell_size() const { return spacing() * (plane() ? along_y().spacing() : 1); }
};

/// A number for each direction: to the right and to the left, or outward and inward.
using OutAndIn = std::array<double, 2>;

/// The cell averages for each direction, given the probability below any place. Where that falls,
/// by an error in an empty tail, the cells count as empty, and their neighbours make up for it.
std::vector<double> density_from_cumulative(const Grid& grid,
                                            const std::function<OutAndIn(double)>& below_place);

/// The same for an ensemble that is symmetric about the origin, given the probability within any
/// distance of it.
std::vector<double> symmetric_density(const Grid& grid,
                                      const std::function<OutAndIn(double)>& within);

/// The L1 distance between two densities on the grid, summed over their rows if they have several.
double l1_distance(const Grid& grid, std::span<const double> a, std::span<const double> b);

/// The same at each of some times, to a target that the grid covers.
struct Distances {
  std::vector<double> of_state;
  std::vector<double> of_position;  ///< after the directions have been summed

  /// For a density of which some of the `mass` may lie beyond the grid.
  void add(const Grid& grid, std::span<const double> density, double mass,
           std::span<const double> target);
};

}  // namespace tumble
