#include "model/steady_state.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/active_distribution.hpp"
#include "numerics/interruption.hpp"

namespace tumble {
namespace {

double gaussian(double z) { return std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi); }
double gaussian_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

/// The distribution of x among the particles that move right.
class RightMovers {
 public:
  explicit RightMovers(const Shape& shape)
      : width_(shape.active_width),
        sigma_(std::sqrt(shape.thermal_variance)),
        athermal_(sigma_ <= 1e-12 * width_),
        active_(width_ > 0 ? shape.beta : 0, athermal_ ? 1 : sigma_ / width_) {}

  double density(double x) {
    if (athermal_) return active_.density(x / width_) / width_;
    return average_near(x, gaussian) / sigma_;
  }

  // Each tail has its own sum, so that it keeps its relative precision.
  double mass_below(double x) {
    if (athermal_) return active_.mass_below(x / width_);
    return active_.mass_below(active_.panel_edge(first_panel(x))) +
           average_near(x, [](double z) { return gaussian_tail(-z); });
  }

  double mass_above(double x) {
    if (athermal_) return active_.mass_above(x / width_);
    return active_.mass_above(active_.panel_edge(last_panel(x) + 1)) +
           average_near(x, gaussian_tail);
  }

 private:
  static constexpr double window = 9;  ///< in standard deviations; the Gaussian is 1e-18 there

  [[nodiscard]] std::int64_t first_panel(double x) const {
    return width_ > 0 ? active_.panel_at((x - window * sigma_) / width_) : 0;
  }

  [[nodiscard]] std::int64_t last_panel(double x) const {
    return width_ > 0 ? active_.panel_at((x + window * sigma_) / width_) : active_.panels() - 1;
  }

  template <typename Kernel>
  double average_near(double x, Kernel kernel) {
    double sum = 0;
    for (std::int64_t i = first_panel(x), last = last_panel(x); i <= last; ++i) {
      for (const auto& [y, weight] : active_.panel(i)) {
        sum += weight * kernel((x - width_ * y) / sigma_);
      }
    }
    return sum;
  }

  double width_;
  double sigma_;
  bool athermal_;
  ActiveDistribution active_;
};

}  // namespace

Shape steady_shape(const Controls& c, double mobility) {
  const double relaxation_rate = mobility * c[stiffness];
  return {.beta = c[tumble_rate] / (2 * relaxation_rate),
          .active_width = c[speed] / relaxation_rate,
          .thermal_variance = c[diffusivity] / relaxation_rate};
}

std::vector<double> steady_moments(const Controls& c, double mobility, int order) {
  std::vector<double> moments{1};
  double before_last = 0;
  for (int n = 1; n <= order; ++n) {
    const double last = moments.back();
    const double decay = n * mobility * c[stiffness] + (n % 2 == 1 ? c[tumble_rate] : 0);
    moments.push_back((n * c[speed] * last + n * (n - 1) * c[diffusivity] * before_last) / decay);
    before_last = last;
  }
  return moments;
}

double plus_density(const Shape& shape, double x) { return RightMovers(shape).density(x) / 2; }

std::vector<double> plus_masses(const Shape& shape, std::span<const double> edges) {
  RightMovers movers(shape);
  std::vector<double> tails;  // the mass on the outer side of each edge
  tails.reserve(edges.size());
  for (const double x : edges) {
    if (tails.size() % 64 == 63) interruption_point();
    tails.push_back(x < 0 ? movers.mass_below(x) : movers.mass_above(x));
  }

  std::vector<double> masses(edges.size() - 1);
  for (std::size_t i = 0; i < masses.size(); ++i) {
    double mass = 1 - tails[i] - tails[i + 1];
    if (edges[i + 1] < 0) mass = tails[i + 1] - tails[i];
    if (edges[i] >= 0) mass = tails[i] - tails[i + 1];
    masses[i] = std::max(mass, 0.0) / 2;  // an empty cell is a difference of equal numbers
  }
  return masses;
}

std::vector<double> cell_averages(const Shape& shape, const Grid& grid) {
  const std::vector<double> plus = plus_masses(shape, grid.edges());
  const std::vector<double> mirrored =
      grid.middle == 0 ? plus : plus_masses(shape, grid.seen_from(2 * grid.middle).edges());
  std::vector<double> density(2 * grid.cells);
  for (std::size_t i = 0; i < grid.cells; ++i) {
    density[i] = plus[i] / grid.spacing();
    density[2 * grid.cells - 1 - i] = mirrored[i] / grid.spacing();
  }
  return density;
}

}  // namespace tumble
