#include "exact/steady.hpp"
#include "support/support.hpp"

namespace tumble {

TEST(ExactPhase, BoundaryMeetsTheReference) {
  const SteadyFamily family({}, {});
  for (const auto& [lambda, kappa] : reference::phase_boundary) {
    EXPECT_THAT(family.boundary(lambda).value(), near_relative(kappa, 1e-9));
    EXPECT_FALSE(is_active_like({}, {0.99 * kappa, lambda * std::sqrt(0.99 * kappa), 1, 1}));
    EXPECT_TRUE(is_active_like({}, {1.01 * kappa, lambda * std::sqrt(1.01 * kappa), 1, 1}));
  }
  EXPECT_FALSE(family.boundary(1).has_value());
  EXPECT_TRUE(is_active_like({}, {1, 1, 0, 1.9}));  // at D = 0 the boundary is kappa = 1/2
  EXPECT_FALSE(is_active_like({}, {1, 1, 0, 2.1}));
}

TEST(ExactPhase, CurvatureIsTheDensitysSecondDerivative) {
  const SteadyFamily family({}, {});
  for (const double lambda : {0.0, 0.8, 3.0, 19.0, 21.0, 60.0, 1000.0}) {
    for (const double kappa : {1e-3, 0.1, 0.4, 2.0, 1e3}) {
      const Shape shape{1 / (2 * kappa), lambda, 1};
      const double h = 0.02 * std::sqrt(shape.variance()) / (lambda < 10 ? 3 : 1);
      const auto second = [&](double step) {
        return 2 *
               (plus_density(shape, step) + plus_density(shape, -step) -
                2 * plus_density(shape, 0)) /
               square(step);
      };
      EXPECT_THAT(family.curvatures(kappa, std::array{lambda})[0],
                  near_relative((4 * second(h) - second(2 * h)) / 3, 2e-5))
          << "lambda " << lambda << ", kappa " << kappa;
    }
  }
}

}  // namespace tumble
