#include "exact/steady.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <array>
#include "exact/fourier_modes.hpp"
#include "model/moments.hpp"
#include "model/phase.hpp"
#include "model/steady_state.hpp"
#include "numerics/quadrature.hpp"
#include "numerics/roots.hpp"

namespace tumble {
namespace {

/// A curvature that is smaller than this is lost in the error of its integral.
double curvature_noise(std::size_t dimension) { return dimension == 2 ? 1e-11 : 1e-12; }

/// Beyond this lambda the boundary has all but reached its limit, and costs ever more to find.
constexpr double largest_lambda = 40;

/// The curvature at the centre of a Gaussian of this variance along each axis.
double gaussian_curvature(double d, double variance) {
  return -std::pow(2 * std::numbers::pi * variance, -d / 2) / variance;
}

/// The moments <phi_j x^n> along one axis close, as the rows of this recurrence in n.
std::vector<double> unit_swimmer_moments(const Model& model, const Controls& c, std::size_t order) {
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
  return moments;
}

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
  return moments;
}

/// -(1/d) times the integral of q^2 b_0 over all wave vectors. The active part of b_0 depends on
/// z = q lambda alone, so one pass along z, as the trap stretches a wave, serves every lambda.
std::vector<double> rotor_curvatures(std::size_t dimension, const Controls& state,
                                     std::span<const double> lambdas) {
  constexpr double last_wave = 8.5;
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
  for (double edge = 0; edge < last_wave * fastest;) {
    const double width = std::min(12.0, std::max(2 * slowest, edge / 4));
    for (const auto& [u, weight] : gauss_rule<16>()) {
      const double z = edge + u * width;
      solver.advance(b, std::array{1.0}, drive, t, std::log(z), false);
      t = std::log(z);
      for (std::size_t i = 0; i < speeds.size(); ++i) {
        const double q = z / speeds[i];
        if (q < last_wave)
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

}  // namespace

std::vector<double> radial_moments(const Model& model, const Controls& state, std::size_t order) {
  if (model.two_state()) return steady_moments(state, model.mobility, static_cast<int>(order));
  std::vector<double> moments = model.keeps_its_speed() ? unit_swimmer_moments(model, state, order)
                                                        : gaussian_moments(model, state, order);
  double cosine_moment = 1;  // of the next even order, over all directions
  for (std::size_t n = 1; n <= order; ++n) {
    if (n % 2 == 1)
      cosine_moment *= static_cast<double>(n) / static_cast<double>(n - 1 + model.dimension());
    moments[n] /= cosine_moment;
  }
  return moments;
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
  if (std::holds_alternative<Rotor>(model_.swimmer))
    return rotor_curvatures(model_.dimension(), state(kappa, 1), lambdas);
  const auto d = static_cast<double>(model_.dimension());
  std::vector<double> values;
  for (const double lambda : lambdas) {
    values.push_back(
        model_.two_state()
            ? centre_curvature(kappa, lambda)
            : gaussian_curvature(
                  d, steady_second_moments(model_, state(kappa, lambda)).variance() / d));
  }
  return values;
}

std::optional<double> SteadyFamily::boundary(double lambda) const {
  if (model_.two_state()) return phase_boundary(lambda);
  const auto d = static_cast<double>(model_.dimension());
  if (!model_.keeps_its_speed() || lambda <= std::sqrt(d)) return std::nullopt;
  const std::array lambdas{std::min(lambda, largest_lambda)};
  // A centre that is too empty to have a curvature lies in a dip.
  const auto dip = [&](double turning) {
    const double curvature = curvatures(1 / turning, lambdas)[0];
    return curvature == 0 ? curvature_noise(model_.dimension()) : curvature;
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

bool is_active_like(const Model& model, const Controls& state) {
  const std::optional<double> boundary = SteadyFamily(model, state).boundary(lambda(model, state));
  return boundary && kappa(model, state) > *boundary;
}

}  // namespace tumble
