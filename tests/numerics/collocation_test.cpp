#include "numerics/collocation.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace tumble {
namespace {

constexpr OdeState unit_floor{1, 1, 1, 1, 1, 1};

}  // namespace

TEST(NumericsCollocation, FollowsANonlinearEquationAndOneThatItDrives) {
  // y0 = 1 / (1 + t) and y1 = ln(1 + t)
  const auto rates = [](std::size_t, const OdeState& y) { return OdeState{-y[0] * y[0], y[0]}; };
  const double length = 0.5;
  const CollocationStep step = collocate(rates, {1, 0}, length, unit_floor).value();
  EXPECT_NEAR(step.last[0], 1 / (1 + length), 1e-13);
  EXPECT_NEAR(step.last[1], std::log1p(length), 1e-13);
  EXPECT_LT(step.error, 1e-12);
  for (const double u : {-1.0, -0.4, 0.6}) {
    EXPECT_NEAR(chebyshev_sum<OdeState>(step.series, u)[0], 1 / (1 + length * (1 + u) / 2), 1e-12);
  }
}

TEST(NumericsCollocation, TakesALongStepOfAStiffEquation) {
  // The problem of Prothero and Robinson, whose smooth solution is sin(t).
  const auto rates = [](std::size_t node, const OdeState& y) {
    const double t = collocation_fractions()[node];
    return OdeState{std::cos(t) - 1e9 * (y[0] - std::sin(t))};
  };
  const CollocationStep smooth = collocate(rates, {0}, 1, unit_floor).value();
  EXPECT_NEAR(smooth.last[0], std::sin(1), 1e-13);
  EXPECT_LT(smooth.error, 1e-12);

  // L-stability damps a transient that the step does not resolve, and the error shows it.
  const CollocationStep transient = collocate(rates, {1}, 1, unit_floor).value();
  EXPECT_NEAR(transient.last[0], std::sin(1), 1e-7);
  EXPECT_GT(transient.error, 1e-3);
}

TEST(NumericsCollocation, HasNoResultWhereTheRatesAreNotFinite) {
  const auto rates = [](std::size_t, const OdeState& y) { return OdeState{std::sqrt(y[0] - 2)}; };
  EXPECT_FALSE(collocate(rates, {1}, 1, unit_floor));
}

}  // namespace tumble
