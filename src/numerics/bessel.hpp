// Bessel functions of the first kind, from Boost.Math.
#pragma once

#include <cstddef>

namespace tumble {

double bessel_j(double order, double x);

/// A positive zero of J. The first has the number 1.
double bessel_zero(double order, std::size_t number);

}  // namespace tumble
