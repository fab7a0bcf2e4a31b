// Gauss-Legendre quadrature, from Boost.Math.
#pragma once

#include <span>

namespace tumble {

struct QuadratureNode {
  double x;
  double weight;
};

/// The Gauss-Legendre rule of `Points` nodes on [0, 1], in ascending order (3, 8 or 16 points).
template <unsigned Points>
std::span<const QuadratureNode> gauss_rule();

}  // namespace tumble
