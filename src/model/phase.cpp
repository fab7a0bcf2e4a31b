#include "model/phase.hpp"

#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

#include "numerics/numbers.hpp"
#include "numerics/roots.hpp"

namespace tumble {
namespace {

using boost::math::tgamma_delta_ratio;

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

}  // namespace

double centre_curvature(double kappa, double lambda) {
  return -kummer(1 / (2 * kappa), square(lambda) / 2) / std::sqrt(2 * std::numbers::pi);
}

std::optional<double> phase_boundary(double lambda) {
  if (lambda <= 1) return std::nullopt;
  if (lambda > 12) return 0.5;  // the difference is of order exp(-lambda^2 / 2), below rounding
  const double z = square(lambda) / 2;
  return 1 / (2 * find_root([z](double beta) { return kummer(beta, z); }, 0, 1));
}

}  // namespace tumble
