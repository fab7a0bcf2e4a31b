#include "exact/harmonics.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace tumble {

double Harmonics::decay(const Controls& c, std::size_t n) const {
  if (n == 0) return 0;
  return c[tumble_rate] + c[rotational_diffusivity] * static_cast<double>(n * (n + dimension - 2));
}

double Harmonics::coupling(std::size_t n) const {
  if (dimension == 1) return n == 0 ? 1 : 0;
  if (dimension == 2) return n == 0 ? std::sqrt(0.5) : 0.5;
  return static_cast<double>(n + 1) / std::sqrt(static_cast<double>((2 * n + 1) * (2 * n + 3)));
}

double Harmonics::outward_share(std::size_t n) const {
  if (n % 2 == 0) return 0;
  if (dimension == 1) return 1;
  const auto order = static_cast<double>(n);
  if (dimension == 2)
    return (n % 4 == 1 ? 2 : -2) * std::numbers::sqrt2 / (std::numbers::pi * order);
  double at_equator = 1;  // P_(n-1)(0)
  for (std::size_t m = 2; m < n; m += 2) at_equator *= 1 / static_cast<double>(m) - 1;
  return std::sqrt(2 * order + 1) * at_equator / (order + 1);
}

/// Miller's algorithm. The recurrence is stable downward, and starts at an order so far into the
/// decay beyond n = z, which has the width z^(1/3), that the function is negligible there.
void Harmonics::radial_functions(double z, std::span<double> values) const {
  if (dimension == 1) {
    values[0] = std::cos(z);
    values[1] = std::sin(z);
    return;
  }
  std::fill(values.begin(), values.end(), 0);
  const double inverse = 1 / z;
  double above = 0;
  double here = 1e-280;  // tiny, as the values grow on the way down
  double even_sum = 0;
  for (auto n = static_cast<std::size_t>(z + 11 * std::cbrt(z) + 8); n > 0; --n) {
    if (n < values.size()) values[n] = here;
    if (n % 2 == 0) even_sum += here;
    above =
        std::exchange(here, static_cast<double>(2 * n + dimension - 2) * inverse * here - above);
  }
  values[0] = here;
  // J_0 + 2 J_2 + 2 J_4 + ... is 1. Of j_0 and j_1, which have closed forms, one is far from zero.
  double scale = 1 / (here + 2 * even_sum);
  if (dimension == 3) {
    const double first = std::sin(z) / z;
    scale = std::abs(here) > std::abs(above) ? first / here : (first - std::cos(z)) / (z * above);
  }
  for (double& value : values) value *= scale;
}

}  // namespace tumble
