// Minimisation within bounds by a quasi-Newton method, driven by PETSc's TAO. Each step d minimises
// g . d + d . B d / 2 within the bounds, and an Armijo line search may shorten it. B is the damped
// BFGS estimate of the Hessian (Nocedal and Wright, Numerical Optimization, section 18.3).
#pragma once

#include <petsctao.h>

#include <functional>
#include <span>
#include <vector>

#include "numerics/numbers.hpp"

namespace tumble {

/// Gives the value at x, and fills in the gradient.
using Differentiable = std::function<double(std::span<const double> x, std::span<double> gradient)>;

/// B is kept in full. Optimal control is too ill conditioned for a limited memory, and a few
/// hundred variables cost little. The estimate carries over from one call to the next. Options take
/// the prefix -optimized_.
class Minimiser {
 public:
  explicit Minimiser(std::size_t variables);

  /// Improves x for at most the given number of iterations.
  void improve(const Differentiable& function, std::vector<double>& x,
               std::span<const Range> bounds, int max_iterations);

  /// B, row by row.
  std::vector<double>& hessian() { return hessian_; }

 private:
  struct Point {
    std::vector<double> x;
    std::vector<double> gradient;
    double value = 0;
  };

  double evaluate(std::span<const double> x, std::span<double> gradient);
  void update_hessian(std::span<const double> x);

  /// Finds the step from x, and says whether it is worth taking.
  bool plan_step(std::span<const double> x);
  void take_planned_steps(Tao tao);

  const Differentiable* function_ = nullptr;
  std::span<const Range> bounds_;
  std::vector<double> values_;  ///< after each iteration
  Point latest_;
  std::vector<double> hessian_;
  std::vector<double> last_x_;
  std::vector<double> last_gradient_;
  std::vector<double> step_;
};

}  // namespace tumble
