#include "numerics/grid.hpp"

#include <cmath>

namespace tumble {

std::vector<double> Grid::edges() const {
  const auto n = static_cast<double>(cells);
  std::vector<double> x(cells + 1);
  for (std::size_t i = 0; i <= cells; ++i) {
    x[i] = half_width * ((2 * static_cast<double>(i) - n) / n);  // exactly symmetric about 0
  }
  return x;
}

std::vector<double> Grid::centres() const {
  std::vector<double> x = edges();
  for (std::size_t i = 0; i < cells; ++i) x[i] = (x[i] + x[i + 1]) / 2;
  x.pop_back();
  return x;
}

double l1_distance(const Grid& grid, std::span<const double> a, std::span<const double> b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += std::abs(a[i] - b[i]);
  return sum * grid.spacing();
}

}  // namespace tumble
