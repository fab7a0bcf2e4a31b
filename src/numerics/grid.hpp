// The uniform output grid, on which every density is reported as cell averages.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace tumble {

struct Grid {
  std::size_t cells = 0;
  double half_width = 0;
  bool radial = false;  ///< whether it spans the distances from 0, in place of a line through 0

  bool operator==(const Grid&) const = default;

  [[nodiscard]] double spacing() const {
    return (radial ? 1 : 2) * half_width / static_cast<double>(cells);
  }
  [[nodiscard]] std::vector<double> edges() const;
  [[nodiscard]] std::vector<double> centres() const;
};

/// A number for the particles that swim outward, and one for those that swim inward.
using OutAndIn = std::array<double, 2>;

/// The cell averages for each direction of an ensemble that is symmetric about the centre, given
/// the probability within any distance of it. Where that falls with the distance, by an error in
/// an empty tail, the cells count as empty, and their neighbours make up for it.
std::vector<double> symmetric_density(const Grid& grid,
                                      const std::function<OutAndIn(double)>& within);

/// The L1 distance between two densities on the grid, summed over their rows if they have several.
double l1_distance(const Grid& grid, std::span<const double> a, std::span<const double> b);

}  // namespace tumble
