#include "numerics/grid.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tumble {

std::vector<Grid> Grid::axes() const {
  if (!plane()) return {*this};
  return {{cells, half_width, Geometry::line, middle}, along_y()};
}

std::vector<double> Grid::edges() const {
  const auto n = static_cast<double>(cells);
  std::vector<double> x(cells + 1);
  for (std::size_t i = 0; i <= cells; ++i) {
    const auto index = static_cast<double>(i);
    // In this form the edges of a line are exactly symmetric about its middle.
    x[i] = middle + half_width * ((radial() ? index : 2 * index - n) / n);
  }
  return x;
}

std::vector<double> Grid::centres() const {
  std::vector<double> x = edges();
  for (std::size_t i = 0; i < cells; ++i) x[i] = (x[i] + x[i + 1]) / 2;
  x.pop_back();
  return x;
}

std::vector<double> density_from_cumulative(const Grid& grid,
                                            const std::function<OutAndIn(double)>& cumulative) {
  std::vector<OutAndIn> below;
  for (const double edge : grid.edges()) below.push_back(cumulative(edge));
  std::vector<double> density;
  density.reserve(2 * grid.cells);
  for (std::size_t direction = 0; direction < 2; ++direction) {
    double assigned = below[0][direction];
    for (std::size_t i = 1; i <= grid.cells; ++i) {
      const double next =
          std::max(assigned, std::min(below[i][direction], below.back()[direction]));
      density.push_back((next - assigned) / grid.spacing());
      assigned = next;
    }
  }
  return density;
}

std::vector<double> symmetric_density(const Grid& grid,
                                      const std::function<OutAndIn(double)>& within) {
  return density_from_cumulative(grid, [&](double edge) {
    const auto [out, in] = within(std::abs(edge));
    if (grid.radial()) return OutAndIn{out, in};
    // On the left, to swim outward is to move left.
    return edge < 0 ? OutAndIn{-in / 2, -out / 2} : OutAndIn{out / 2, in / 2};
  });
}

double l1_distance(const Grid& grid, std::span<const double> a, std::span<const double> b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += std::abs(a[i] - b[i]);
  return sum * grid.cell_size();
}

void Distances::add(const Grid& grid, std::span<const double> density, double mass,
                    std::span<const double> target) {
  const double beyond =
      std::abs(mass - std::accumulate(density.begin(), density.end(), 0.0) * grid.cell_size());
  const double whole = l1_distance(grid, density, target);
  double summed = 0;
  for (std::size_t i = 0, j = grid.cells; i < grid.cells && !grid.plane(); ++i, ++j)
    summed += std::abs(density[i] - target[i] + density[j] - target[j]) * grid.cell_size();
  of_position.push_back((grid.plane() ? whole : summed) + beyond);
  of_state.push_back(whole + beyond);
}

}  // namespace tumble
