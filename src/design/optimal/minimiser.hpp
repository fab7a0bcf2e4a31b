// Minimisation within bounds by a quasi-Newton method, driven by PETSc's TAO. Each step d minimises
// g . d + d . B d / 2 within the bounds, and an Armijo line search may shorten it. B is the damped
// BFGS estimate of the Hessian (Nocedal and Wright, Numerical Optimization, section 18.3).
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "numerics/numbers.hpp"

namespace tumble {

/// Gives the value at x, and fills in the gradient.
using Differentiable = std::function<double(std::span<const double> x, std::span<double> gradient)>;

/// Improves x for at most the given number of iterations, and returns B for the next call to begin
/// with. `hessian` holds B row by row; if it has any other size, B begins as the identity.
///
/// B is kept in full. Optimal control is too ill conditioned for a limited memory, and a few
/// hundred variables cost little. PETSc's options take the prefix -optimized_.
std::vector<double> minimise_within(const Differentiable& function, std::vector<double>& x,
                                    std::span<const Range> bounds, std::vector<double> hessian,
                                    int max_iterations);

}  // namespace tumble
