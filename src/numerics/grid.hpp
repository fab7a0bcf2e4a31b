// The uniform output grid, on which every density is reported as cell averages.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace tumble {

struct Grid {
  std::size_t cells = 0;
  double half_width = 0;

  bool operator==(const Grid&) const = default;

  [[nodiscard]] double spacing() const { return 2 * half_width / static_cast<double>(cells); }
  [[nodiscard]] std::vector<double> edges() const;
  [[nodiscard]] std::vector<double> centres() const;
};

/// The L1 distance between two densities on the grid, summed over their rows if they have several.
double l1_distance(const Grid& grid, std::span<const double> a, std::span<const double> b);

}  // namespace tumble
