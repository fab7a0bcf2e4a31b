// Minimisation within bounds, by PETSc's TAO.
#pragma once

#include <petsctao.h>

#include <functional>
#include <span>
#include <vector>

#include "numerics/numbers.hpp"

namespace tumble {

/// Gives the value at x, and fills in the gradient.
using Differentiable = std::function<double(std::span<const double> x, std::span<double> gradient)>;

/// A Newton method within bounds, on a full BFGS estimate of the Hessian. The valleys of optimal
/// control are too narrow for a limited memory, and a few hundred variables cost little.
/// The estimate carries over from one call to the next. Options take the prefix -optimized_.
class Minimiser {
 public:
  explicit Minimiser(std::size_t variables);

  /// Improves x for at most the given number of iterations.
  void improve(const Differentiable& function, std::vector<double>& x,
               std::span<const Range> bounds, int most_iterations);

  /// The estimate, row by row.
  std::vector<double>& curvature() { return hessian_; }

 private:
  struct Point {
    std::vector<double> x;
    std::vector<double> gradient;
    double value = 0;
  };

  double evaluate(std::span<const double> x, std::span<double> gradient);
  void learn(std::span<const double> x);

  /// Says whether the step is worth taking.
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
