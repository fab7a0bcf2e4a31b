#include "exact/swimmer_theory.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "exact/fourier_modes.hpp"
#include "model/moments.hpp"
#include "model/phase.hpp"
#include "model/steady_state.hpp"
#include "numerics/quadrature.hpp"
#include "numerics/roots.hpp"

namespace tumble {
namespace {

/// Converts the moments along one axis of an isotropic state into those of `radial_moments`.
std::vector<double> axial_to_radial(std::vector<double> moments, std::size_t dimension) {
  double cosine_moment = 1;  // of the next even order, over all directions
  for (std::size_t n = 1; n < moments.size(); ++n) {
    if (n % 2 == 1)
      cosine_moment *= static_cast<double>(n) / static_cast<double>(n - 1 + dimension);
    moments[n] /= cosine_moment;
  }
  return moments;
}

// The run-and-tumble particle on a line has the closed forms of arXiv:2304.06023.

std::vector<double> two_state_moments(const Model& model, const Controls& c, std::size_t order) {
  return steady_moments(c, model.mobility, static_cast<int>(order));
}

std::vector<double> two_state_curvatures(const SteadyFamily& /*family*/, double kappa,
                                         std::span<const double> lambdas) {
  std::vector<double> curvatures;
  for (const double lambda : lambdas) curvatures.push_back(centre_curvature(kappa, lambda));
  return curvatures;
}

// A unit vector in two or three dimensions is expanded in the harmonics phi_j.

/// With the couplings c_j of the harmonics, the steady moments m(n, j) = <phi_j x^n> obey
///
///   (n mu k + decay_j) m(n, j) = n v (c_j m(n-1, j+1) + c_(j-1) m(n-1, j-1)) + n (n-1) D m(n-2,
///   j).
std::vector<double> rotor_moments(const Model& model, const Controls& c, std::size_t order) {
  const Harmonics harmonics{model.dimension()};
  std::vector<std::vector<double>> rows(order + 1, std::vector<double>(order + 2));
  std::vector<double> moments{rows[0][0] = 1};
  for (std::size_t n = 1; n <= order; ++n) {
    const auto power = static_cast<double>(n);
    for (std::size_t j = 0; j <= n; ++j) {
      const double swum = harmonics.coupling(j) * rows[n - 1][j + 1] +
                          (j > 0 ? harmonics.coupling(j - 1) * rows[n - 1][j - 1] : 0);
      const double diffused = n > 1 ? (power - 1) * rows[n - 2][j] : 0;
      rows[n][j] = power * (c[speed] * swum + c[diffusivity] * diffused) /
                   (power * model.relaxation_rate(c) + harmonics.decay(c, j));
    }
    moments.push_back(n % 2 == 0 ? rows[n][0] : harmonics.coupling(0) * rows[n][1]);
  }
  return axial_to_radial(moments, model.dimension());
}

/// A curvature that is smaller than this is lost in the error of its integral.
double curvature_noise(std::size_t dimension) { return dimension == 2 ? 1e-11 : 1e-12; }

/// The curvature is -(1/d) times the integral of q^2 b_0 over all wave vectors, over (2 pi)^d. The
/// active part of b_0 depends on z = q lambda alone, so one pass along z serves every lambda.
std::vector<double> rotor_curvatures(const SteadyFamily& family, double kappa,
                                     std::span<const double> lambdas) {
  constexpr double max_q = 8.5;  // where the thermal factor exp(-q^2/2) is at rounding error
  const std::size_t dimension = family.model().dimension();
  const Controls state = family.state(kappa, 1);
  const auto d = static_cast<double>(dimension);
  const double sphere = 2 * std::pow(std::numbers::pi, d / 2) / std::tgamma(d / 2);
  std::vector<double> speeds(lambdas.begin(), lambdas.end());
  for (double& lambda : speeds) lambda = std::max(lambda, 1e-8);
  const auto [slowest, fastest] = std::ranges::minmax(speeds);

  const auto drive = [&](double t) { return FourierDrive{state, std::exp(t)}; };
  FourierSolver solver({dimension});
  Amplitudes b{1, {1}};
  double t = std::log(FourierSolver::negligible * std::min(slowest, 1.0));
  std::vector<double> curvatures(speeds.size());
  for (double edge = 0; edge < max_q * fastest;) {
    // The panels resolve the narrowest Gaussian still in range, and two periods of b_0.
    const double width = std::min(12.0, std::max(2 * slowest, edge / 4));
    for (const auto& [u, weight] : gauss_rule<16>()) {
      const double z = edge + u * width;
      solver.advance(b, std::array{1.0}, drive, t, std::log(z), false);
      t = std::log(z);
      for (std::size_t i = 0; i < speeds.size(); ++i) {
        const double q = z / speeds[i];
        if (q < max_q)
          curvatures[i] -=
              weight * width / speeds[i] * std::pow(q, d + 1) * std::exp(-q * q / 2) * b.values[0];
      }
    }
    edge += width;
  }
  for (double& curvature : curvatures) {
    curvature *= sphere / (d * std::pow(2 * std::numbers::pi, d));
    if (std::abs(curvature) < curvature_noise(dimension)) curvature = 0;
  }
  return curvatures;
}

/// Brackets the root of the curvature in 1/kappa by doubling or halving, and then refines it.
std::optional<double> rotor_boundary(const SteadyFamily& family, double lambda) {
  // Beyond this lambda the boundary has all but reached its limit, and costs ever more to find.
  constexpr double max_lambda = 40;
  const std::size_t dimension = family.model().dimension();
  if (lambda <= std::sqrt(static_cast<double>(dimension))) return std::nullopt;
  const std::array lambdas{std::min(lambda, max_lambda)};
  // A centre that is too empty to have a curvature lies in a dip.
  const auto dip = [&](double turning) {
    const double curvature = rotor_curvatures(family, 1 / turning, lambdas)[0];
    return curvature == 0 ? curvature_noise(dimension) : curvature;
  };
  double fast = 1;
  while (dip(fast) > 0) fast *= 2;
  double slow = fast / 2;
  for (; fast <= 1 && dip(slow) <= 0; slow /= 2) {
    if (slow < 1e-9) return std::nullopt;
    fast = slow;
  }
  return 1 / find_root(dip, slow, fast, 28);
}

// With an Ornstein-Uhlenbeck propulsion the steady state is Gaussian, and never has a dip.

std::vector<double> gaussian_moments(const Model& model, const Controls& c, std::size_t order) {
  const Moments second = steady_second_moments(model, c);
  const auto d = static_cast<double>(model.dimension());
  std::vector<double> moments{1};
  for (std::size_t n = 1; n <= order; ++n) {  // by Stein's lemma
    const double factor = n % 2 == 0
                              ? static_cast<double>(n - 1) * second.variance() * moments[n - 2]
                              : static_cast<double>(n) * second.alignment * moments[n - 1];
    moments.push_back(factor / d);
  }
  return axial_to_radial(moments, model.dimension());
}

std::vector<double> gaussian_curvatures(const SteadyFamily& family, double kappa,
                                        std::span<const double> lambdas) {
  const auto d = static_cast<double>(family.model().dimension());
  std::vector<double> curvatures;
  for (const double lambda : lambdas) {
    const double variance =
        steady_second_moments(family.model(), family.state(kappa, lambda)).variance() / d;
    curvatures.push_back(-std::pow(2 * std::numbers::pi * variance, -d / 2) / variance);
  }
  return curvatures;
}

SwimmerTheory theory_for(const RunAndTumble& /*swimmer*/) {
  return {UnitPropulsion{}, true, two_state_moments, two_state_curvatures,
          [](const SteadyFamily&, double lambda) { return phase_boundary(lambda); }};
}

SwimmerTheory theory_for(const Rotor& /*swimmer*/) {
  return {UnitPropulsion{}, false, rotor_moments, rotor_curvatures, rotor_boundary};
}

SwimmerTheory theory_for(const OrnsteinUhlenbeck& /*swimmer*/) {
  return {GaussianPropulsion{}, false, gaussian_moments, gaussian_curvatures,
          [](const SteadyFamily&, double) { return std::optional<double>(); }};
}

}  // namespace

SwimmerTheory theory_of(const Model& model) {
  return std::visit([](const auto& swimmer) { return theory_for(swimmer); }, model.swimmer);
}

}  // namespace tumble
