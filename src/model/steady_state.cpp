#include "model/steady_state.hpp"

#include <algorithm>
#include <array>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <unordered_map>

#include "numerics/interruption.hpp"
#include "numerics/quadrature.hpp"

namespace tumble {
namespace {

using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// The factor on the Gauss weight at u that integrates u^(exponent - 1) f(u) over [0, 1] exactly,
/// for polynomials f of degree 15. It is the Legendre series of the power.
double power_weight(double exponent, double u) {
  double moment = 1 / exponent;
  double previous = 0;
  double legendre = 1;
  double sum = 0;
  for (int n = 0; n < 16; ++n) {
    sum += (2 * n + 1) * moment * legendre;
    moment *= (exponent - 1 - n) / (exponent + 1 + n);
    const double next = ((2 * n + 1) * (2 * u - 1) * legendre - n * previous) / (n + 1);
    previous = legendre;
    legendre = next;
  }
  return sum;
}

/// The steady distribution of y = x mu k / v for the particles that move right, without diffusion.
/// Its density is (1 + y)^beta (1 - y)^(beta - 1) / B(1/2, beta) on (-1, 1); at beta = 0, y is 1.
///
/// It comes with a composite Gauss rule. That has equal panels, made on demand, so that averaging a
/// narrow function costs the same however narrow it is. The two end panels absorb the powers of
/// 1 + y and 1 - y in their weights.
class ActiveDistribution {
 public:
  using Panel = std::array<QuadratureNode, 16>;

  /// The rule is good to about 1e-12 for functions that vary on a scale of `resolution` or more.
  ActiveDistribution(double beta, double resolution)
      : beta_(beta), normalisation_(beta > 0 ? 1 / boost::math::beta(0.5, beta) : 0) {
    const double deviation = 1 / std::sqrt(2 * beta + 1);
    constexpr double deviations = 12;  // at large beta it is Gaussian, and 5e-32 of its peak there
    constexpr double widest_half_panel = 0.2;  // keeps each end's singularity far from most panels
    half_width_ = std::min(1.0, deviations * deviation);
    panels_ = static_cast<std::int64_t>(
        std::ceil(half_width_ / std::min({resolution, deviation, widest_half_panel})));
  }

  [[nodiscard]] double density(double y) const {
    if (std::abs(y) >= 1) return 0;
    return normalisation_ * std::exp(beta_ * std::log1p(y) + (beta_ - 1) * std::log1p(-y));
  }

  [[nodiscard]] double mass_below(double y) const {
    if (y >= 1) return 1;
    if (y <= -1 || beta_ == 0) return 0;
    return boost::math::ibeta(beta_ + 1, beta_, (1 + y) / 2, InDouble());
  }

  [[nodiscard]] double mass_above(double y) const {
    if (y >= 1) return 0;
    if (y <= -1 || beta_ == 0) return 1;
    return boost::math::ibeta(beta_, beta_ + 1, (1 - y) / 2, InDouble());
  }

  [[nodiscard]] std::int64_t panels() const { return panels_; }

  [[nodiscard]] std::int64_t panel_at(double y) const {
    const auto count = static_cast<double>(panels_);
    return static_cast<std::int64_t>(std::clamp((y / half_width_ + 1) / 2 * count, 0.0, count - 1));
  }

  [[nodiscard]] double panel_edge(std::int64_t index) const {
    return half_width_ * (static_cast<double>(2 * index - panels_) / static_cast<double>(panels_));
  }

  const Panel& panel(std::int64_t index) {
    const auto [place, is_new] = made_.try_emplace(index);
    if (is_new) place->second = make_panel(index);
    return place->second;
  }

 private:
  [[nodiscard]] Panel make_panel(std::int64_t index) const {
    Panel nodes{};
    if (beta_ == 0) {
      if (index == panels_ - 1) nodes[0] = {1, 1};
      return nodes;
    }
    const double width = 2 * half_width_ / static_cast<double>(panels_);
    const bool singular_ends = beta_ < 8;  // a higher power is smooth enough for Gauss's rule
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const auto [u, weight] = gauss_rule<16>()[i];
      const double y = panel_edge(index) + u * width;
      double value = 0;
      if (singular_ends && index == 0) {
        value = normalisation_ * std::pow(1 - y, beta_ - 1) * std::pow(width, beta_) *
                power_weight(beta_ + 1, u);
      } else if (singular_ends && index == panels_ - 1) {
        value = normalisation_ * std::pow(1 + y, beta_) * std::pow(width, beta_ - 1) *
                power_weight(beta_, 1 - u);
      } else {
        value = density(y);
      }
      nodes[i] = {y, weight * width * value};
    }
    return nodes;
  }

  double beta_;
  double normalisation_;
  double half_width_;  ///< the panels span |y| up to this, beyond which the density is negligible
  std::int64_t panels_;
  std::unordered_map<std::int64_t, Panel> made_;
};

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
