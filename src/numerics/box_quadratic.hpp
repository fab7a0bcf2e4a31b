// Convex quadratic programming with bounds, by a primal active-set method (Nocedal and Wright,
// Numerical Optimization, chapter 16).
#pragma once

#include <span>
#include <vector>

#include "numerics/numbers.hpp"

namespace tumble {

/// The d within `box` that minimises g . d + d . H d / 2. The box must contain 0, and the Hessian H
/// must be symmetric and positive definite.
std::vector<double> minimise_in_box(std::span<const double> hessian,
                                    std::span<const double> gradient, std::span<const Range> box);

}  // namespace tumble
