#include "model/steady_state.hpp"

#include <cmath>
#include <numbers>

#include "support/support.hpp"

namespace tumble {
namespace {

/// P+ at x by the Hermite series of arXiv:2304.06023. It is a cross-check only: beyond a lambda
/// of about 4 its terms cancel to noise in double precision.
double plus_density_by_series(const Shape& shape, double x, int terms) {
  const double sigma = std::sqrt(shape.thermal_variance);
  const double z = x / sigma;
  double coefficient = 1;  // lambda^n C_n
  double previous = 0;
  double hermite = 1;
  double sum = 0;
  for (int n = 1; n <= terms; ++n) {
    sum += coefficient * hermite;
    coefficient *= shape.active_width / sigma / (n + (n % 2 == 1 ? 2 * shape.beta : 0));
    const double next = z * hermite - (n - 1) * previous;
    previous = hermite;
    hermite = next;
  }
  return sum * std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi) / (2 * sigma);
}

}  // namespace

TEST(ModelSteadyState, MeetsTheReference) {
  for (const auto& [mobility, controls, variance, points] : reference::steady_states) {
    const Shape shape = steady_shape(controls, mobility);
    EXPECT_THAT(shape.variance(), near_relative(variance, 1e-9));
    EXPECT_THAT(steady_moments(controls, mobility, 2)[2], near_relative(variance, 1e-9));
    for (const auto& [x, density] : points) {
      EXPECT_THAT(plus_density(shape, x), near_relative(density, 1e-9)) << "at " << x;
    }
  }
}

TEST(ModelSteadyState, IsNormalisedAndHasItsVarianceOverTheWholeRange) {
  for (const double lambda : {0.0, 1e-3, 1.0, 7.0, 100.0, 1000.0}) {
    for (const double kappa : {1e-3, 0.05, 0.5, 1.0, 30.0, 1e3}) {
      SCOPED_TRACE(testing::Message() << "lambda " << lambda << ", kappa " << kappa);
      const Shape shape{1 / (2 * kappa), lambda, 1};
      const Grid grid{static_cast<std::size_t>(4 * (lambda + 9)), lambda + 9};
      const std::vector<double> density = cell_averages(shape, grid);
      const std::vector<double> x = grid.centres();
      const double h = grid.spacing();
      double mass = 0;
      double variance = -h * h / 12;  // Sheppard's correction, exact for so smooth a density
      double mass_from_points = 0;
      for (std::size_t i = 0; i < grid.cells; ++i) {
        mass += (density[i] + density[grid.cells + i]) * h;
        variance += (density[i] + density[grid.cells + i]) * h * x[i] * x[i];
        if (lambda <= 100) mass_from_points += 2 * plus_density(shape, x[i]) * h;
      }
      EXPECT_NEAR(mass, 1, 1e-12);
      EXPECT_THAT(variance, near_relative(1 + lambda * lambda * kappa / (1 + kappa), 1e-9));
      EXPECT_NEAR(mass_from_points, lambda <= 100 ? 1 : 0, 1e-10);
    }
  }
}

TEST(ModelSteadyState, AgreesWithTheHermiteSeriesWhereThatIsSound) {
  for (const double lambda : {0.3, 1.0, 2.5, 4.0}) {
    for (const double beta : {0.02, 0.5, 6.0, 40.0}) {
      for (const double x : {-3.0, 0.0, 0.7, 4.0}) {
        const Shape shape{beta, 1.5 * lambda, 2.25};
        EXPECT_NEAR(plus_density_by_series(shape, x, 150), plus_density(shape, x), 1e-11);
      }
    }
  }
  // At the parameters of the paper's Fig. 2, its 100 terms are far off.
  EXPECT_LT(plus_density_by_series(steady_shape({0.5, 5, 1, 0.2}, 1), 0, 100), -1000);
}

TEST(ModelSteadyState, IsTheClosedFormWithoutDiffusion) {
  // At beta = 1 it is P+ = (1 + y) / (4 l).
  EXPECT_NEAR(plus_density({1, 2, 0}, 1), 1.5 / 8, 1e-15);
  const std::vector<double> masses = plus_masses({1, 2, 0}, std::array{-3.0, -1.0, 1.0, 3.0});
  EXPECT_THAT(masses, testing::Pointwise(testing::DoubleNear(1e-15), {1.0 / 32, 0.25, 7.0 / 32}));
}

TEST(ModelSteadyState, IsTwoGaussiansWithoutTumbles) {
  EXPECT_THAT(plus_density({0, 3, 1}, 2), near_relative(0.24197072451914337 / 2, 1e-14));
}

}  // namespace tumble
