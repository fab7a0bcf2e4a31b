#include "model/active_distribution.hpp"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>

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

}  // namespace

ActiveDistribution::ActiveDistribution(double beta, double resolution)
    : beta_(beta), normalisation_(beta > 0 ? 1 / boost::math::beta(0.5, beta) : 0) {
  const double deviation = 1 / std::sqrt(2 * beta + 1);
  constexpr double deviations = 12;  // at large beta it is Gaussian, and 5e-32 of its peak there
  constexpr double widest_half_panel = 0.2;  // keeps each end's singularity far from most panels
  half_width_ = std::min(1.0, deviations * deviation);
  panels_ = static_cast<std::int64_t>(
      std::ceil(half_width_ / std::min({resolution, deviation, widest_half_panel})));
}

double ActiveDistribution::density(double y) const {
  if (std::abs(y) >= 1) return 0;
  return normalisation_ * std::exp(beta_ * std::log1p(y) + (beta_ - 1) * std::log1p(-y));
}

double ActiveDistribution::mass_below(double y) const {
  if (y >= 1) return 1;
  if (y <= -1 || beta_ == 0) return 0;
  return boost::math::ibeta(beta_ + 1, beta_, (1 + y) / 2, InDouble());
}

double ActiveDistribution::mass_above(double y) const {
  if (y >= 1) return 0;
  if (y <= -1 || beta_ == 0) return 1;
  return boost::math::ibeta(beta_, beta_ + 1, (1 - y) / 2, InDouble());
}

std::int64_t ActiveDistribution::panel_at(double y) const {
  const auto count = static_cast<double>(panels_);
  return static_cast<std::int64_t>(std::clamp((y / half_width_ + 1) / 2 * count, 0.0, count - 1));
}

double ActiveDistribution::panel_edge(std::int64_t index) const {
  return half_width_ * (static_cast<double>(2 * index - panels_) / static_cast<double>(panels_));
}

const ActiveDistribution::Panel& ActiveDistribution::panel(std::int64_t index) {
  const auto [place, is_new] = made_.try_emplace(index);
  if (is_new) place->second = make_panel(index);
  return place->second;
}

ActiveDistribution::Panel ActiveDistribution::make_panel(std::int64_t index) const {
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

}  // namespace tumble
