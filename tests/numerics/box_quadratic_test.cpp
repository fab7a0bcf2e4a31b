#include "numerics/box_quadratic.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace tumble {

TEST(NumericsBoxQuadratic, FindsMinimaInsideOnAnEdgeAndInACorner) {
  const auto expect_minimum = [](const std::vector<Range>& box, const std::vector<double>& d) {
    EXPECT_THAT(minimise_in_box(std::vector{2.0, 1.0, 1.0, 2.0}, std::vector{-3.0, 0.0}, box),
                testing::Pointwise(testing::DoubleNear(1e-14), d));
  };
  expect_minimum({{-5, 5}, {-5, 5}}, {2, -1});
  expect_minimum({{-5, 1}, {-5, 5}}, {1, -0.5});
  expect_minimum({{-5, 5}, {0, 5}}, {1.5, 0});
  expect_minimum({{-5, 1}, {-0.25, 5}}, {1, -0.25});
}

// The gradient is chosen so that a given point meets the Karush-Kuhn-Tucker conditions.
TEST(NumericsBoxQuadratic, FindsAGivenMinimumWithManyActiveBounds) {
  constexpr std::size_t size = 12;
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-2, 2);
  std::vector<double> hessian;  // 0.8^|i - j| is positive definite
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) hessian.push_back(std::pow(0.8, i > j ? i - j : j - i));
  }
  for (int trial = 0; trial < 50; ++trial) {
    std::vector<double> minimum(size);
    std::vector<double> gradient(size);
    for (std::size_t i = 0; i < size; ++i) {
      const double unbounded = uniform(random);
      minimum[i] = std::clamp(unbounded, -1.0, 1.0);
      gradient[i] += minimum[i] - unbounded;
      for (std::size_t j = 0; j < size; ++j) gradient[j] -= hessian[i * size + j] * minimum[i];
    }
    EXPECT_THAT(minimise_in_box(hessian, gradient, std::vector<Range>(size, {-1, 1})),
                testing::Pointwise(testing::DoubleNear(1e-12), minimum));
  }
}

TEST(NumericsBoxQuadratic, MeetsTheConditionsOfAMinimum) {
  constexpr std::size_t size = 30;
  std::mt19937_64 random(1);
  const auto uniform = [&] { return static_cast<double>(random() >> 11) * 0x1p-52 - 1; };
  std::vector<double> hessian(size * size);
  for (std::size_t term = 0; term < size + 2; ++term) {
    std::vector<double> v(size);
    std::ranges::generate(v, uniform);
    for (std::size_t i = 0; i < hessian.size(); ++i) hessian[i] += v[i / size] * v[i % size];
  }
  std::vector<double> gradient(size);
  std::ranges::generate(gradient, uniform);
  std::vector<Range> box;
  for (std::size_t i = 0; i < size; ++i)
    box.push_back({i % 3 == 0 ? 0 : -0.1, i % 5 == 0 ? 0 : 0.2});

  const std::vector<double> d = minimise_in_box(hessian, gradient, box);
  int inside = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const double slope = std::inner_product(d.begin(), d.end(), &hessian[i * size], gradient[i]);
    EXPECT_TRUE(box[i].contains(d[i]));
    EXPECT_TRUE(d[i] == box[i].min || slope < 1e-12) << i;
    EXPECT_TRUE(d[i] == box[i].max || slope > -1e-12) << i;
    inside += box[i].min < d[i] && d[i] < box[i].max ? 1 : 0;
  }
  EXPECT_THAT(inside, testing::AllOf(testing::Gt(3), testing::Lt(27)));
}

}  // namespace tumble
