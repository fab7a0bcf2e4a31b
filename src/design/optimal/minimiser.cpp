#include "design/optimal/minimiser.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string_view>
#include <utility>

#include "numerics/box_quadratic.hpp"
#include "numerics/interruption.hpp"
#include "parallel/petsc.hpp"

namespace tumble {
namespace {

// The function is of order one. The iteration stops when a step predicts less than the first
// decrease, or when a whole window of steps has gained less than the second.
constexpr double min_predicted_decrease = 1e-10;
constexpr double min_window_decrease = 5e-5;
constexpr std::size_t stall_window = 20;

/// Powell's value for the share of its estimated curvature that a direction keeps in one update.
constexpr double powell_damping = 0.2;

double dot(std::span<const double> a, std::span<const double> b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

Minimiser::Minimiser(std::size_t variables) : hessian_(variables * variables) {
  for (std::size_t i = 0; i < variables; ++i) hessian_[i * (variables + 1)] = 1;
}

/// TAO asks for the gradient where it has just had the value, so the last result is kept. Outside
/// the bounds the value is huge, which turns a line search back.
double Minimiser::evaluate(std::span<const double> x, std::span<double> gradient) {
  if (!std::equal(x.begin(), x.end(), latest_.x.begin(), latest_.x.end())) {
    interruption_point();
    latest_.x.assign(x.begin(), x.end());
    latest_.gradient.assign(x.size(), 0);
    const auto within = [](double value, const Range& range) {
      return range.min - 1e-9 <= value && value <= range.max + 1e-9;
    };
    latest_.value =
        std::ranges::equal(x, bounds_, within) ? (*function_)(x, latest_.gradient) : 1e100;
  }
  std::copy(latest_.gradient.begin(), latest_.gradient.end(), gradient.begin());
  return latest_.value;
}

/// The BFGS update, with Powell's damping to keep the estimate positive definite.
void Minimiser::update_hessian(std::span<const double> x) {
  const std::size_t size = x.size();
  std::vector<double> gradient(size);
  evaluate(x, gradient);
  std::vector<double> step = std::exchange(last_x_, {x.begin(), x.end()});
  std::vector<double> change = std::exchange(last_gradient_, gradient);
  if (step.empty()) return;
  std::vector<double> predicted(size);
  for (std::size_t i = 0; i < size; ++i) {
    step[i] = x[i] - step[i];
    change[i] = gradient[i] - change[i];
  }
  for (std::size_t i = 0; i < size; ++i) predicted[i] = dot({&hessian_[i * size], size}, step);
  const double expected = dot(step, predicted);
  double found = dot(step, change);
  if (!(expected > 0) || !std::isfinite(found)) return;
  if (found < powell_damping * expected) {
    const double share = (1 - powell_damping) * expected / (expected - found);
    for (std::size_t i = 0; i < size; ++i) change[i] = std::lerp(predicted[i], change[i], share);
    found = powell_damping * expected;
  }
  for (std::size_t i = 0; i < size; ++i) {
    const double gain = change[i] / found;
    const double loss = predicted[i] / expected;
    for (std::size_t j = 0; j < size; ++j)
      hessian_[i * size + j] += gain * change[j] - loss * predicted[j];
  }
}

/// A Newton step that is merely projected onto the bounds is poor in an ill-conditioned problem, so
/// this solves the quadratic programme within them.
bool Minimiser::plan_step(std::span<const double> x) {
  update_hessian(x);
  std::vector<Range> box;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const auto room = [](double distance) { return distance > 1e-12 ? distance : 0; };
    box.push_back({-room(x[i] - bounds_[i].min), room(bounds_[i].max - x[i])});
  }
  step_ = minimise_in_box(hessian_, last_gradient_, box);
  values_.push_back(latest_.value);
  if (values_.size() > stall_window &&
      values_[values_.size() - 1 - stall_window] - latest_.value < min_window_decrease)
    return false;
  return -dot(step_, last_gradient_) > min_predicted_decrease;
}

/// The planned step stands in for the solve with the Hessian, and Armijo's search never lengthens
/// it. So the iterates keep to bounds of which TAO knows nothing.
void Minimiser::take_planned_steps(Tao tao) {
  TaoLineSearch line = nullptr;
  check(TaoGetLineSearch(tao, &line));
  check(TaoLineSearchSetType(line, TAOLINESEARCHARMIJO));
  KSP newton = nullptr;
  PC shell = nullptr;
  check(TaoGetKSP(tao, &newton));
  check(KSPGetPC(newton, &shell));
  check(KSPSetType(newton, KSPPREONLY));
  precondition_by(shell, "the best step within the bounds", *this,
                  [](Minimiser& self, Vec, Vec solution) {
                    std::ranges::transform(self.step_, Entries<double>(solution).values().begin(),
                                           std::negate());
                  });
}

void Minimiser::improve(const Differentiable& function, std::vector<double>& x,
                        std::span<const Range> bounds, int max_iterations) {
  if (x.empty()) return;
  const auto size = static_cast<PetscInt>(x.size());
  OwnedVec solution;
  OwnedVec lower;
  OwnedVec upper;
  PetscOwner<Mat, MatDestroy> hessian;
  PetscOwner<Tao, TaoDestroy> tao;
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, x.data(), solution.receive()));
  check(VecDuplicate(solution, lower.receive()));
  check(VecDuplicate(solution, upper.receive()));
  for (std::size_t i = 0; i < x.size(); ++i) {
    Entries<double>(lower).values()[i] = bounds[i].min;
    Entries<double>(upper).values()[i] = bounds[i].max;
  }
  check(MatCreateSeqDense(PETSC_COMM_SELF, size, size, hessian_.data(), hessian.receive()));
  last_x_.clear();  // the function may differ from the last call's
  values_.clear();
  latest_ = {};
  function_ = &function;
  bounds_ = bounds;

  const auto objective = [](Tao, Vec at, PetscReal* value, Vec gradient, void* context) {
    return petsc_callback([&] {
      *value = static_cast<Minimiser*>(context)->evaluate(Entries<const double>(at).values(),
                                                          Entries<double>(gradient).values());
    });
  };
  const auto estimate = [](Tao, Vec, Mat matrix, Mat, void*) {
    return petsc_callback([&] {
      finish_assembly(matrix);  // it shares the estimate's memory
    });
  };
  const auto after_iteration = [](Tao solver, void* context) {
    return petsc_callback([&] {
      Vec at = nullptr;
      check(TaoGetSolution(solver, &at));
      check(TaoDefaultConvergenceTest(solver, nullptr));
      if (!static_cast<Minimiser*>(context)->plan_step(Entries<const double>(at).values()))
        check(TaoSetConvergedReason(solver, TAO_CONVERGED_USER));
    });
  };
  check(TaoCreate(PETSC_COMM_SELF, tao.receive()));
  check(TaoSetOptionsPrefix(tao, "optimized_"));
  check(TaoSetType(tao, TAONLS));
  check(TaoSetSolution(tao, solution));
  check(TaoSetObjectiveAndGradient(tao, nullptr, objective, this));
  check(TaoSetHessian(tao, hessian, hessian, estimate, this));
  check(TaoSetConvergenceTest(tao, after_iteration, this));
  check(TaoSetTolerances(tao, 1e-9, 0, 0));
  check(TaoSetMaximumIterations(tao, max_iterations));
  check(TaoSetMaximumFunctionEvaluations(tao, 4 * max_iterations));
  check(TaoSetFromOptions(tao));
  TaoType type = nullptr;
  check(TaoGetType(tao, &type));
  if (std::string_view(type) == TAONLS) {
    take_planned_steps(tao);
  } else {
    check(TaoSetVariableBounds(tao, lower, upper));
  }
  check(TaoSolve(tao));
}

}  // namespace tumble
