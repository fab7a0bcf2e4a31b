// Quadrature rules, roots and minima: Boost.Math behind plain functions.
#pragma once

#include <functional>
#include <span>
#include <vector>

namespace tumble {

struct QuadratureNode {
  double x;
  double weight;
};

/// The Gauss-Legendre rule of `Points` nodes on [0, 1], in ascending order (3, 8 or 16 points).
template <unsigned Points>
std::span<const QuadratureNode> gauss_rule();

/// The root of `f` in [a, b], to rounding. `f` must change sign there.
double find_root(const std::function<double(double)>& f, double a, double b);

/// The smallest value of `f` near its one local minimum in [a, b].
double find_minimum(const std::function<double(double)>& f, double a, double b);

/// `count` values from `first` to `last`, in equal steps or in equal ratios.
std::vector<double> spaced_values(double first, double last, std::size_t count, bool logarithmic);

/// The nearest number of 15 significant digits, so that 3 * 0.1 becomes the 0.3 that a user types.
double round_decimal(double value);

/// (1 - exp(-rate t)) / rate, also at rate = 0.
double decay_integral(double rate, double t);

}  // namespace tumble
