#include "numerics/roots.hpp"

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>

namespace tumble {

double find_root(const std::function<double(double)>& f, double a, double b, unsigned bits) {
  std::uintmax_t iterations = 500;
  const auto [low, high] = boost::math::tools::toms748_solve(
      f, a, b, boost::math::tools::eps_tolerance<double>(bits), iterations);
  return (low + high) / 2;
}

double find_minimum(const std::function<double(double)>& f, double a, double b) {
  // Brent's tolerance is absolute near zero, so search in units of the interval.
  const auto scaled = [&](double u) { return f(std::lerp(a, b, u)); };
  return boost::math::tools::brent_find_minima(scaled, 0.0, 1.0, 26).second;
}

}  // namespace tumble
