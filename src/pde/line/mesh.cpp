#include "pde/line/mesh.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "numerics/numbers.hpp"

namespace tumble {
namespace {

constexpr double quarter_turn = std::numbers::pi / 2;

/// Interpolates the cumulative probability within one cell, through up to ten faces around it.
class CellInterpolant {
 public:
  static constexpr std::size_t most_radius = 4;  ///< that of the fluxes

  /// `fraction` is the position within the cell, and `radius` the number of cells used on each
  /// side.
  CellInterpolant(double fraction, int radius) : radius_(radius) {
    // The Lagrange weights for the faces -radius ... radius + 1, from products to either side.
    const int count = 2 * radius + 2;
    double product = 1;
    for (int j = 0; j < count; ++j) {
      weights_[j] = product;
      product *= (fraction - (j - radius)) / (j + 1);
    }
    product = 1;
    for (int j = count - 1; j >= 0; --j) {
      weights_[j] *= product;
      product *= (fraction - (j - radius)) / (j - count);
    }
  }

  /// The state integrated from the cell's left face, in cell widths. Cells are 2 apart in `cell`.
  [[nodiscard]] double integral(const double* cell) const {
    double sum = 0;
    double cumulative = 0;
    for (std::ptrdiff_t j = 0; j <= radius_; ++j) {
      cumulative += cell[2 * j];
      sum += weights_[radius_ + 1 + j] * cumulative;
    }
    cumulative = 0;
    for (std::ptrdiff_t j = 1; j <= radius_; ++j) {
      cumulative -= cell[-2 * j];
      sum += weights_[radius_ - j] * cumulative;
    }
    return sum;
  }

 private:
  int radius_;
  std::array<double, 2 * most_radius + 2> weights_{};
};

}  // namespace

Mesh::Mesh(std::size_t cells, Edges edges) : edges_(edges), faces_(Grid{cells, 1}.edges()) {
  for (double& face : faces_) face = position(face);
}

double Mesh::position(double xi) const { return stretched() ? std::sin(quarter_turn * xi) : xi; }

double Mesh::slope(double y) const {
  return stretched() ? quarter_turn * std::sqrt((1 - y) * (1 + y)) : 1;
}

double Mesh::curvature(double y) const { return stretched() ? -square(quarter_turn) * y : 0; }

std::vector<double> Mesh::moment_weights(int power) const {
  std::vector<double> weights = Grid{cells(), 1}.centres();
  for (double& weight : weights) {
    // Sheppard's correction, for cell averages in place of point values.
    const auto value = [&, xi = weight](int shift) {
      return std::pow(position(xi + shift * spacing()), power);
    };
    weight = spacing() * (value(0) - (value(-1) - 2 * value(0) + value(1)) / 24);
  }
  return weights;
}

std::vector<double> Mesh::density_on(const Grid& grid, std::span<const double> state,
                                     double half_width) const {
  const std::vector<double> edges = grid.edges();
  const double scale = spacing() / grid.spacing();
  std::vector<double> density(2 * grid.cells);
  std::size_t cell = 0;           // the mesh cell that holds the previous edge
  std::array<double, 2> given{};  // how much of that cell lies to the left of the edge
  for (std::size_t edge = 0; edge < edges.size(); ++edge) {
    const double y = std::clamp(edges[edge] / half_width, -1.0, 1.0);
    const double place = ((stretched() ? std::asin(y) / quarter_turn : y) + 1) / spacing();
    const std::size_t here = y == 1 ? cells() : std::min(static_cast<std::size_t>(place), cells());
    std::array<double, 2> mass{};
    for (; cell < here; ++cell) {
      for (std::size_t d = 0; d < 2; ++d) mass[d] += state[2 * cell + d] - given[d];
      given = {};
    }
    if (cell < cells() && y > -1) {
      // The end cells may hold a singularity, so no other cell's stencil includes them.
      const auto to_end =
          static_cast<int>(std::min({cell, cells() - 1 - cell, CellInterpolant::most_radius + 1}));
      const CellInterpolant within(place - static_cast<double>(cell), std::max(to_end - 1, 0));
      for (std::size_t d = 0; d < 2; ++d) {
        const double whole = state[2 * cell + d];
        const double part = std::clamp(within.integral(&state[2 * cell + d]),
                                       std::min(given[d], whole), std::max(given[d], whole));
        mass[d] += part - given[d];
        given[d] = part;
      }
    }
    if (edge == 0) continue;
    for (std::size_t d = 0; d < 2; ++d) density[d * grid.cells + edge - 1] = mass[d] * scale;
  }
  return density;
}

}  // namespace tumble
