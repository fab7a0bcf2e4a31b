// Roots and minima of functions of one variable, by Boost.Math: algorithm 748 of Alefeld, Potra
// and Shi for roots, and Brent's method for minima.
#pragma once

#include <functional>

namespace tumble {

/// The root of `f` in [a, b], to so many bits. `f` must change sign there.
double find_root(const std::function<double(double)>& f, double a, double b, unsigned bits = 53);

/// The smallest value of `f` near its one local minimum in [a, b].
double find_minimum(const std::function<double(double)>& f, double a, double b);

}  // namespace tumble
