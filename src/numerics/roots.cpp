#include "numerics/roots.hpp"

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

namespace tumble {

double find_root(const std::function<double(double)>& f, double a, double b, unsigned bits) {
  std::uintmax_t iterations = 500;  // far more than bisection would need
  const auto [low, high] = boost::math::tools::toms748_solve(
      f, a, b, boost::math::tools::eps_tolerance<double>(bits), iterations);
  return (low + high) / 2;
}

double find_minimum(const std::function<double(double)>& f, double a, double b) {
  // Brent's tolerance is absolute near zero, so search in units of the interval.
  const auto scaled = [&](double u) { return f(std::lerp(a, b, u)); };
  constexpr int bits = 26;  // a minimum can be located to only half the digits of a double
  return boost::math::tools::brent_find_minima(scaled, 0.0, 1.0, bits).second;
}

}  // namespace tumble
