#include "numerics/chebyshev.hpp"

#include <gtest/gtest.h>

#include <algorithm>

namespace tumble {
namespace {

ChebyshevValues<double> series_of(double (*f)(double)) {
  ChebyshevValues<double> values{};
  for (std::size_t j = 0; j < chebyshev_terms; ++j) values[j] = f(chebyshev_node(j));
  return chebyshev_series(values);
}

}  // namespace

TEST(NumericsChebyshev, FindsTheCoefficientsOfACubic) {
  // u^3 = (3 T_1 + T_3) / 4
  const auto series = series_of([](double u) { return 2 + u * u * u; });
  const ChebyshevValues<double> expected{2, 0.75, 0, 0.25};
  for (std::size_t n = 0; n < chebyshev_terms; ++n) EXPECT_NEAR(series[n], expected[n], 1e-14) << n;
}

TEST(NumericsChebyshev, KeepsAConstantExact) {
  const auto series = series_of([](double) { return 0.1; });
  EXPECT_TRUE(std::ranges::equal(without_trailing_zeros(series), std::array{0.1}));
  EXPECT_EQ(without_trailing_zeros(ChebyshevValues<double>{}).size(), 1U);
}

TEST(NumericsChebyshev, SumsAndIntegratesTheExponential) {
  const auto series = series_of([](double u) { return std::exp(u); });
  const auto integral = integral_to_end(series);
  for (const double u : {-1.0, -0.3, 0.0, 0.77, 1.0}) {
    EXPECT_NEAR(chebyshev_sum<double>(series, u), std::exp(u), 3e-14) << u;
    EXPECT_NEAR(chebyshev_sum<double>(integral, u), std::numbers::e - std::exp(u), 3e-14) << u;
  }
}

}  // namespace tumble
