// The minimum of a convex quadratic within bounds.
#pragma once

#include <span>
#include <vector>

#include "numerics/numbers.hpp"

namespace tumble {

/// The d within `box` that minimises g . d + d . H d / 2, by a method of active sets. The box must
/// hold 0, and H must be symmetric and positive.
std::vector<double> minimise_in_box(std::span<const double> hessian,
                                    std::span<const double> gradient, std::span<const Range> box);

}  // namespace tumble
