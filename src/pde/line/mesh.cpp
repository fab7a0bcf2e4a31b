#include "pde/line/mesh.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "numerics/numbers.hpp"

namespace tumble {
namespace {

constexpr double quarter_turn = std::numbers::pi / 2;

constexpr std::size_t most_interpolation_radius = 4;  ///< that of the fluxes

/// For each direction, the state integrated from a cell's left face over a `fraction` of the cell,
/// in cell widths. It interpolates the cumulative probability through the faces of this cell and of
/// `radius` more on each side.
std::array<double, 2> integrals_within(const double* cell, double fraction, int radius) {
  // The Lagrange weights for the faces -radius ... radius + 1, from products to either side.
  std::array<double, 2 * most_interpolation_radius + 2> weights{};
  const int count = 2 * radius + 2;
  double product = 1;
  for (int j = 0; j < count; ++j) {
    weights[j] = product;
    product *= (fraction - (j - radius)) / (j + 1);
  }
  product = 1;
  for (int j = count - 1; j >= 0; --j) {
    weights[j] *= product;
    product *= (fraction - (j - radius)) / (j - count);
  }
  std::array<double, 2> sums{};
  for (std::ptrdiff_t d = 0; d < 2; ++d) {
    double cumulative = 0;
    for (std::ptrdiff_t j = 0; j <= radius; ++j) {
      cumulative += cell[d + 2 * j];
      sums[d] += weights[radius + 1 + j] * cumulative;
    }
    cumulative = 0;
    for (std::ptrdiff_t j = 1; j <= radius; ++j) {
      cumulative -= cell[d - 2 * j];
      sums[d] += weights[radius - j] * cumulative;
    }
  }
  return sums;
}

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
          static_cast<int>(std::min({cell, cells() - 1 - cell, most_interpolation_radius + 1}));
      const std::array within = integrals_within(
          &state[2 * cell], place - static_cast<double>(cell), std::max(to_end - 1, 0));
      for (std::size_t d = 0; d < 2; ++d) {
        const double whole = state[2 * cell + d];
        const double part =
            std::clamp(within[d], std::min(given[d], whole), std::max(given[d], whole));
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
