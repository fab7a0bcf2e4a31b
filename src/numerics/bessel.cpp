#include "numerics/bessel.hpp"

#include <boost/math/special_functions/bessel.hpp>

namespace tumble {

double bessel_j(double order, double x) { return boost::math::cyl_bessel_j(order, x); }

double bessel_zero(double order, std::size_t number) {
  return boost::math::cyl_bessel_j_zero(order, static_cast<int>(number));
}

}  // namespace tumble
