// Each swimmer has an overload of `moments_for`, `curvatures_for` and `boundary_for`, which
// implement `radial_moments` and the functions of `SteadyFamily`.
#include "exact/steady.hpp"

#include <algorithm>
#include <array>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

#include "exact/fourier_modes.hpp"
#include "model/moments.hpp"
#include "model/steady_state.hpp"
#include "numerics/quadrature.hpp"
#include "numerics/roots.hpp"

namespace tumble {
namespace {

using boost::math::tgamma_delta_ratio;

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

// The run-and-tumble particle on a line has the closed forms of arXiv:2304.06023. With
// beta = 1 / (2 kappa), and Kummer's confluent hypergeometric function 1F1, the curvature is
//
//   P''(0) = -1F1(3/2; beta + 1/2; -lambda^2 / 2) / sqrt(2 pi).

/// The asymptotic series of `kummer`, for z far above both 1 and beta.
double kummer_at_large_z(double beta, double z) {
  double term = 1;
  double sum = 0;
  for (int n = 0; std::abs(term) > 1e-17; ++n) {
    sum += term;
    term *= (1.5 + n) * (2 - beta + n) / ((n + 1) * z);
  }
  return sum * (beta - 1) * std::pow(z, -1.5) / tgamma_delta_ratio(beta, 0.5);
}

/// 1F1(3/2; beta + 1/2; -z) for z >= 0.
///
/// By Kummer's transformation it is exp(-z) 1F1(beta - 1; beta + 1/2; z). Past the first, the terms
/// of that series have one sign, so nothing cancels, and only those near n = z count.
double kummer(double beta, double z) {
  const double a = beta - 1;
  const double b = beta + 0.5;
  if (beta == 0 || beta == 1) return (1 + a * z / b) * std::exp(-z);  // the series ends
  constexpr double large_z = 200;  // the asymptotic series converges to rounding from here on
  constexpr double window = 12;    // the terms fall like a Gaussian about n = z, of width sqrt(z)
  if (z > large_z + 4 * beta) return kummer_at_large_z(beta, z);
  if (z > 1e9) return std::pow(1 + z / beta, -1.5);  // beta is as large: the density is Gaussian
  const double first = z < large_z ? 0 : std::floor(z - window * std::sqrt(z));
  double term = std::exp(-z);
  if (first > 0) {
    term = boost::math::gamma_p_derivative(first + 1, z) * a * tgamma_delta_ratio(a + first, 1.5) /
           tgamma_delta_ratio(beta, 0.5);
  }
  double sum = 0;
  const auto terms = static_cast<long>(z + window * std::sqrt(z) + 30 - first);
  for (long i = 0; i < terms; ++i) {
    const double n = first + static_cast<double>(i);
    sum += term;
    term *= (a + n) * z / ((b + n) * (n + 1));
  }
  return sum;
}

std::vector<double> moments_for(const RunAndTumble&, const Model& model, const Controls& c,
                                std::size_t order) {
  return steady_moments(c, model.mobility, static_cast<int>(order));
}

std::vector<double> curvatures_for(const RunAndTumble&, const SteadyFamily&, double kappa,
                                   std::span<const double> lambdas) {
  std::vector<double> curvatures;
  for (const double lambda : lambdas)
    curvatures.push_back(-kummer(1 / (2 * kappa), square(lambda) / 2) /
                         std::sqrt(2 * std::numbers::pi));
  return curvatures;
}

std::optional<double> boundary_for(const RunAndTumble&, const SteadyFamily&, double lambda) {
  if (lambda <= 1) return std::nullopt;
  if (lambda > 12) return 0.5;  // the difference is of order exp(-lambda^2 / 2), below rounding
  const double z = square(lambda) / 2;
  return 1 / (2 * find_root([z](double beta) { return kummer(beta, z); }, 0, 1));
}

// A unit vector in two or three dimensions is expanded in the harmonics phi_j.

/// With the couplings c_j of the harmonics, the steady moments m(n, j) = <phi_j x^n> obey
///
///   (n mu k + decay_j) m(n, j) = n v (c_j m(n-1, j+1) + c_(j-1) m(n-1, j-1))
///                                + n (n-1) D m(n-2, j).
std::vector<double> moments_for(const Rotor&, const Model& model, const Controls& c,
                                std::size_t order) {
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
std::vector<double> curvatures_for(const Rotor&, const SteadyFamily& family, double kappa,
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
std::optional<double> boundary_for(const Rotor&, const SteadyFamily& family, double lambda) {
  // Beyond this lambda the boundary has all but reached its limit, and costs ever more to find.
  constexpr double max_lambda = 40;
  const std::size_t dimension = family.model().dimension();
  if (lambda <= std::sqrt(static_cast<double>(dimension))) return std::nullopt;
  const std::array lambdas{std::min(lambda, max_lambda)};
  // A centre that is too empty to have a curvature lies in a dip.
  const auto dip = [&](double turning) {
    const double curvature = family.curvatures(1 / turning, lambdas)[0];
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

std::vector<double> moments_for(const OrnsteinUhlenbeck&, const Model& model, const Controls& c,
                                std::size_t order) {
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

std::vector<double> curvatures_for(const OrnsteinUhlenbeck&, const SteadyFamily& family,
                                   double kappa, std::span<const double> lambdas) {
  const auto d = static_cast<double>(family.model().dimension());
  std::vector<double> curvatures;
  for (const double lambda : lambdas) {
    const double variance =
        steady_second_moments(family.model(), family.state(kappa, lambda)).variance() / d;
    curvatures.push_back(-std::pow(2 * std::numbers::pi * variance, -d / 2) / variance);
  }
  return curvatures;
}

std::optional<double> boundary_for(const OrnsteinUhlenbeck&, const SteadyFamily&,
                                   double /*lambda*/) {
  return std::nullopt;
}

}  // namespace

std::vector<double> radial_moments(const Model& model, const Controls& state, std::size_t order) {
  return std::visit([&](auto& kind) { return moments_for(kind, model, state, order); },
                    model.swimmer);
}

SteadyFamily::SteadyFamily(const Model& model, const Controls& example)
    : model_{1, HarmonicTrap{}, model.swimmer} {
  Controls turning = example;
  if (model.turning_rate(turning) == 0)
    turning[*std::ranges::find_if(model.controls, &Control::idle_at_rest)] = 1;
  for (const Control& control : model.controls) {
    if (control.turning == Turning::rate)
      turning_[control] = turning[control] / model.turning_rate(turning);
    if (control.turning == Turning::time) turning_[control] = 1;
  }
}

Controls SteadyFamily::state(double kappa, double lambda) const {
  Controls c;
  for (const Control& control : model_.controls) {
    c[control] =
        control.turning == Turning::time ? turning_[control] * kappa : turning_[control] / kappa;
  }
  c[stiffness] = c[diffusivity] = 1;
  c[speed] = lambda;
  return c;
}

std::vector<double> SteadyFamily::curvatures(double kappa, std::span<const double> lambdas) const {
  return std::visit([&](auto& kind) { return curvatures_for(kind, *this, kappa, lambdas); },
                    model_.swimmer);
}

std::optional<double> SteadyFamily::boundary(double lambda) const {
  return std::visit([&](auto& kind) { return boundary_for(kind, *this, lambda); }, model_.swimmer);
}

bool is_active_like(const Model& model, const Controls& state) {
  const std::optional<double> boundary = SteadyFamily(model, state).boundary(lambda(model, state));
  return boundary && kappa(model, state) > *boundary;
}

}  // namespace tumble
