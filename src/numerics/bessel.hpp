// Bessel's functions of the first kind, from Boost.Math.
#pragma once

#include <cstddef>

namespace tumble {

double bessel_j(double order, double x);

/// The positive zeros count from 1.
double bessel_zero(double order, std::size_t number);

}  // namespace tumble
