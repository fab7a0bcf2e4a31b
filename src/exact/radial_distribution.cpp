#include "exact/radial_distribution.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "numerics/interruption.hpp"
#include "numerics/quadrature.hpp"

namespace tumble {
namespace {

// The Chebyshev panels in r for each wave number of a spectrum, and the width of a Gauss panel in
// q, in units of pi/W. Together they give errors of about 1e-10.
constexpr double radial_panels_per_wave = 0.18;
constexpr double wave_panel = 4;

/// Each spectrum is fetched from memory once for so many kernels, which fit in a core's cache.
constexpr std::size_t kernels_at_once = 4;

/// What each amplitude adds to the density at the fraction y of the half-width: to the sum of both
/// directions in row 0, and to their difference in the odd rows. The quadrature rule is over the
/// wave numbers, in units of pi/W.
void fill_kernel(const Harmonics& harmonics, std::span<const double> numbers,
                 std::span<const double> weights, std::span<const double> shares, double y,
                 Amplitudes& kernel) {
  const double factor = harmonics.dimension == 2 ? std::numbers::pi : 2;
  std::vector<double> radial(shares.size());
  for (std::size_t i = 0; i < kernel.wave_count; ++i) {
    const double z = std::numbers::pi * numbers[i] * y;
    double weight = factor * weights[i];
    for (std::size_t axis = 1; axis < harmonics.dimension; ++axis) weight *= z;
    harmonics.radial_functions(z, radial);
    kernel.row(0)[i] = weight * radial[0];
    for (std::size_t n = 1; n < radial.size(); n += 2)
      kernel.row(n)[i] = weight * shares[n] * radial[n];
  }
}

OutAndIn apply_kernel(const Amplitudes& kernel, const Amplitudes& b, std::vector<double>& terms) {
  const double total = std::inner_product(b.row(0), b.row(0) + b.wave_count, kernel.row(0), 0.0);
  terms.assign(b.wave_count, 0);
  for (std::size_t n = 1; n < b.harmonics(); n += 2) {
    for (std::size_t i = 0; i < b.wave_count; ++i) terms[i] += kernel.row(n)[i] * b.row(n)[i];
  }
  const double surplus = std::accumulate(terms.begin(), terms.end(), 0.0);
  return {(total + surplus) / 2, (total - surplus) / 2};
}

}  // namespace

std::vector<double> RadialDistribution::nodes(std::size_t panels) {
  std::vector<double> fractions;
  for (std::size_t panel = 0; panel < panels; ++panel) {
    for (std::size_t j = 0; j < chebyshev_terms; ++j) {
      fractions.push_back((static_cast<double>(panel) + (1 + chebyshev_node(j)) / 2) /
                          static_cast<double>(panels));
    }
  }
  return fractions;
}

RadialDistribution::RadialDistribution(double radius, std::span<const OutAndIn> at_nodes)
    : radius_(radius), panels_(at_nodes.size() / chebyshev_terms) {
  const double half_panel = 0.5 / static_cast<double>(panels_.size());
  for (std::size_t direction = 0; direction < 2; ++direction) {
    double so_far = 0;
    for (std::size_t i = 0; i < panels_.size(); ++i) {
      ChebyshevValues<double> values{};
      for (std::size_t j = 0; j < chebyshev_terms; ++j)
        values[j] = at_nodes[i * chebyshev_terms + j][direction];
      ChebyshevValues<double>& within = panels_[i].within[direction];
      panels_[i].density[direction] = chebyshev_series(values);
      within = integral_to_end(panels_[i].density[direction]);
      for (double& term : within) term *= -half_panel;
      so_far -= chebyshev_sum<double>(within, -1);
      within[0] += so_far;
    }
  }
}

OutAndIn RadialDistribution::sum_at(std::array<ChebyshevValues<double>, 2> Panel::*series,
                                    double r) const {
  const double place = std::min(r / radius_, 1.0) * static_cast<double>(panels_.size());
  const std::size_t panel = std::min(static_cast<std::size_t>(place), panels_.size() - 1);
  const double u = 2 * (place - static_cast<double>(panel)) - 1;
  const auto& [out, in] = panels_[panel].*series;
  return {chebyshev_sum<double>(out, u), chebyshev_sum<double>(in, u)};
}

std::vector<double> RadialDistribution::cell_averages(const Grid& grid) const {
  if (grid.plane()) return plane_averages(grid);
  return symmetric_density(grid, [&](double r) { return sum_at(&Panel::within, r); });
}

std::vector<double> RadialDistribution::plane_averages(const Grid& grid) const {
  // For each cell along an axis, a rule on the part of it that is within the radius.
  const auto rules_along = [&](const Grid& axis) {
    const std::vector<double> edges = axis.edges();
    std::vector<std::vector<QuadratureNode>> rules(axis.cells);
    for (std::size_t i = 0; i < axis.cells; ++i) {
      const double from = std::max(edges[i], -radius_);
      const double length = std::min(edges[i + 1], radius_) - from;
      const auto parts = static_cast<int>(
          std::ceil(3 * std::max(length, 0.0) / radius_ * static_cast<double>(panels_.size())));
      for (int part = 0; part < parts; ++part) {
        for (const auto& [u, weight] : gauss_rule<3>())
          rules[i].push_back(
              {from + length * (part + u) / parts, weight * length / parts / axis.spacing()});
      }
    }
    return rules;
  };
  const auto across = rules_along(grid.along_y());
  std::vector<double> density;
  for (const std::vector<QuadratureNode>& along_x : rules_along(grid)) {
    for (const std::vector<QuadratureNode>& along_y : across) {
      double sum = 0;
      for (const QuadratureNode& x : along_x) {
        for (const QuadratureNode& y : along_y) {
          const double r = std::max(std::sqrt(square(x.x) + square(y.x)), 1e-5 * radius_);
          if (r >= radius_) continue;
          const auto [out, in] = sum_at(&Panel::density, r);
          sum += x.weight * y.weight * (out + in) / r;
        }
      }
      density.push_back(std::max(sum, 0.0) / (2 * std::numbers::pi * radius_));
    }
  }
  return density;
}

std::vector<double> RadialDistribution::at_centres(const Grid& grid) const {
  const std::vector<double> centres = grid.centres();
  const double scale = (grid.radial() ? 1 : 0.5) / radius_;
  std::vector<double> density(2 * grid.cells);
  for (std::size_t i = 0; i < grid.cells; ++i) {
    if (std::abs(centres[i]) > radius_) continue;
    const OutAndIn values = sum_at(&Panel::density, std::abs(centres[i]));
    density[i] = scale * std::max(values[centres[i] < 0 ? 1 : 0], 0.0);
    density[grid.cells + i] = scale * std::max(values[centres[i] < 0 ? 0 : 1], 0.0);
  }
  return density;
}

/// At the distance z, in standard deviations, the outward part of the propulsion is normal. Its
/// mean is `bias` times z, in units of its own standard deviation.
RadialDistribution gaussian_distribution(std::size_t dimension, const Moments& moments) {
  constexpr double radius = 9;  // in standard deviations; the tail is below rounding error
  const auto d = static_cast<double>(dimension);
  const double unexplained = moments.variance() - square(moments.alignment);
  const double bias =
      moments.alignment / std::sqrt(std::max(unexplained, 1e-30 * moments.variance() + 1e-300));
  const double norm = radius / (std::pow(2, d / 2 - 1) * std::tgamma(d / 2));
  // The panels resolve the error function, up to a limit on their cost.
  const auto panels = static_cast<std::size_t>(radius * std::clamp(std::abs(bias), 1.0, 500.0));
  std::vector<OutAndIn> densities;
  for (const double fraction : RadialDistribution::nodes(panels)) {
    const double z = radius * fraction;
    const double half = norm * std::pow(z, d - 1) * std::exp(-z * z / 2) / 2;
    densities.push_back({half * std::erfc(-bias * z / std::numbers::sqrt2),
                         half * std::erfc(bias * z / std::numbers::sqrt2)});
  }
  return {radius * std::sqrt(std::max(moments.variance(), 1e-300) / d), densities};
}

std::vector<RadialDistribution> radial_distributions(const Harmonics& harmonics,
                                                     std::span<const Spectrum> spectra) {
  std::size_t wave_count = 0;
  std::vector<double> shares{0, harmonics.outward_share(1)};
  for (const Spectrum& spectrum : spectra) {
    wave_count = std::max(wave_count, spectrum.amplitudes.wave_count);
    while (shares.size() < spectrum.amplitudes.harmonics())
      shares.push_back(harmonics.outward_share(shares.size()));
  }
  std::vector<double> numbers;
  std::vector<double> weights;
  for (int panel = 0; wave_panel * panel < static_cast<double>(wave_count); ++panel) {
    for (const auto& [u, weight] : gauss_rule<16>()) {
      numbers.push_back(wave_panel * (panel + u));
      weights.push_back(wave_panel * weight);
    }
  }
  std::vector<Amplitudes> sampled;
  for (const Spectrum& spectrum : spectra) {
    interruption_point();
    // Beyond its own last wave a spectrum has nothing.
    const auto end = std::lower_bound(numbers.begin(), numbers.end(),
                                      static_cast<double>(spectrum.amplitudes.wave_count));
    sampled.push_back(spectrum.at({numbers.begin(), end}));
  }

  std::vector<Amplitudes> kernels(
      kernels_at_once, {numbers.size(), std::vector<double>(numbers.size() * shares.size())});
  std::vector<std::vector<OutAndIn>> densities(spectra.size());
  std::vector<double> terms;
  const auto panels =
      static_cast<std::size_t>(1 + radial_panels_per_wave * static_cast<double>(wave_count));
  const std::vector<double> nodes = RadialDistribution::nodes(panels);
  for (std::size_t first = 0; first < nodes.size(); first += kernels_at_once) {
    interruption_point();
    const std::size_t count = std::min(kernels_at_once, nodes.size() - first);
    for (std::size_t k = 0; k < count; ++k)
      fill_kernel(harmonics, numbers, weights, shares, nodes[first + k], kernels[k]);
    for (std::size_t i = 0; i < spectra.size(); ++i) {
      for (std::size_t k = 0; k < count; ++k)
        densities[i].push_back(apply_kernel(kernels[k], sampled[i], terms));
    }
  }
  std::vector<RadialDistribution> distributions;
  distributions.reserve(spectra.size());
  for (std::size_t i = 0; i < spectra.size(); ++i)
    distributions.emplace_back(spectra[i].scales.half_width, densities[i]);
  return distributions;
}

double transform_effort(const Spectrum& spectrum) {
  const Amplitudes& b = spectrum.amplitudes;
  return 3 * static_cast<double>(b.wave_count * (b.values.size() + 2 * b.wave_count));
}

}  // namespace tumble
