#include "design/optimal/minimiser.hpp"

#include <petsctao.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/interruption.hpp"
#include "parallel/petsc.hpp"

namespace tumble {
namespace {

double dot(std::span<const double> a, std::span<const double> b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

Minimiser::Minimiser(std::size_t variables) : hessian_(variables * variables) {
  for (std::size_t i = 0; i < variables; ++i) hessian_[i * (variables + 1)] = 1;
}

/// TAO asks for the Hessian where it has just had the gradient, so the last result is kept.
double Minimiser::evaluate(std::span<const double> x, std::span<double> gradient) {
  if (!std::equal(x.begin(), x.end(), latest_.x.begin(), latest_.x.end())) {
    interruption_point();
    latest_.x.assign(x.begin(), x.end());
    latest_.gradient.resize(x.size());
    latest_.value = (*function_)(x, latest_.gradient);
  }
  std::copy(latest_.gradient.begin(), latest_.gradient.end(), gradient.begin());
  return latest_.value;
}

/// The BFGS update, with Powell's damping to keep the estimate positive.
void Minimiser::learn(std::span<const double> x) {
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
  if (found < 0.2 * expected) {
    const double share = 0.8 * expected / (expected - found);
    for (std::size_t i = 0; i < size; ++i) change[i] = std::lerp(predicted[i], change[i], share);
    found = 0.2 * expected;
  }
  for (std::size_t i = 0; i < size; ++i) {
    const double gain = change[i] / found;
    const double loss = predicted[i] / expected;
    for (std::size_t j = 0; j < size; ++j)
      hessian_[i * size + j] += gain * change[j] - loss * predicted[j];
  }
}

void Minimiser::improve(const Differentiable& function, std::vector<double>& x,
                        std::span<const Range> bounds, int most_iterations) {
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
  latest_ = {};
  function_ = &function;

  const auto objective = [](Tao, Vec at, PetscReal* value, Vec gradient, void* context) {
    return petsc_callback([&] {
      *value = static_cast<Minimiser*>(context)->evaluate(Entries<const double>(at).values(),
                                                          Entries<double>(gradient).values());
    });
  };
  const auto estimate = [](Tao, Vec at, Mat matrix, Mat, void* context) {
    return petsc_callback([&] {
      static_cast<Minimiser*>(context)->learn(Entries<const double>(at).values());
      check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));  // it shares the estimate's memory
      check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
    });
  };
  check(TaoCreate(PETSC_COMM_SELF, tao.receive()));
  check(TaoSetOptionsPrefix(tao, "optimized_"));
  check(TaoSetType(tao, TAOBNLS));
  check(TaoSetSolution(tao, solution));
  check(TaoSetVariableBounds(tao, lower, upper));
  check(TaoSetObjectiveAndGradient(tao, nullptr, objective, this));
  check(TaoSetHessian(tao, hessian, hessian, estimate, this));
  check(TaoSetTolerances(tao, 1e-9, 0, 0));
  check(TaoSetMaximumIterations(tao, most_iterations));
  check(TaoSetMaximumFunctionEvaluations(tao, 4 * most_iterations));
  KSP newton = nullptr;
  PC factorisation = nullptr;
  check(TaoGetKSP(tao, &newton));
  check(KSPGetPC(newton, &factorisation));
  check(KSPSetType(newton, KSPPREONLY));
  check(PCSetType(factorisation, PCCHOLESKY));
  check(TaoSetFromOptions(tao));
  check(TaoSolve(tao));
}

}  // namespace tumble
