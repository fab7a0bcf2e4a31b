// The steady state of run-and-tumble particles on a line in a harmonic trap (arXiv:2304.06023). It
// is the steady state without diffusion, convolved with the Gaussian of the thermal noise. P+ and
// P- are the densities of the particles that move right and left, and sigma = +1 or -1 is the
// direction.
#pragma once

#include <span>
#include <vector>

#include "model/model.hpp"
#include "numerics/grid.hpp"

namespace tumble {

/// The distribution of x = active_width * y + sqrt(thermal_variance) * xi, where xi is a standard
/// normal and y has the density (1 + sigma y)^beta (1 - sigma y)^(beta - 1) on (-1, 1).
struct Shape {
  double beta = 0;              ///< gamma / (2 mu k) in a steady state
  double active_width = 0;      ///< v / (mu k)
  double thermal_variance = 0;  ///< D / (mu k)

  [[nodiscard]] double active_variance() const { return square(active_width) / (2 * beta + 1); }
  [[nodiscard]] double variance() const { return thermal_variance + active_variance(); }
};

Shape steady_shape(const Controls& c, double mobility);

/// The moments up to `order` of a steady state: <x^n> for even n and <sigma x^n> for odd n.
std::vector<double> steady_moments(const Controls& c, double mobility, int order);

/// P+ at x; P- is its mirror image.
double plus_density(const Shape& shape, double x);

/// The probability of moving right within each cell, given the cells' ascending edges.
std::vector<double> plus_masses(const Shape& shape, std::span<const double> edges);

/// The cell averages of P+ followed by those of P-, for a shape about x = 0.
std::vector<double> cell_averages(const Shape& shape, const Grid& grid);

}  // namespace tumble
