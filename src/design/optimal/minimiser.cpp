#include "design/optimal/minimiser.hpp"

#include <petsctao.h>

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

/// The state that TAO's callbacks share.
struct Minimiser {
  const Differentiable& function;
  std::span<const Range> bounds;
  std::vector<double>& hessian;

  // The latest evaluation, which may be a trial of the line search.
  std::vector<double> latest_x = {};
  std::vector<double> latest_gradient = {};
  double latest_value = 0;

  // The last iterate, and the step from it.
  std::vector<double> last_x = {};
  std::vector<double> last_gradient = {};
  std::vector<double> planned_step = {};
  std::vector<double> values = {};  ///< after each iteration

  /// TAO asks for the gradient where it has just had the value, so the last result is kept. Outside
  /// the bounds the value is huge, which turns a line search back.
  double evaluate(std::span<const double> x, std::span<double> gradient) {
    if (!std::ranges::equal(x, latest_x)) {
      interruption_point();
      latest_x.assign(x.begin(), x.end());
      latest_gradient.assign(x.size(), 0);
      const auto within = [](double value, const Range& range) {
        return range.min - 1e-9 <= value && value <= range.max + 1e-9;
      };
      latest_value = std::ranges::equal(x, bounds, within) ? function(x, latest_gradient) : 1e100;
    }
    std::ranges::copy(latest_gradient, gradient.begin());
    return latest_value;
  }

  /// The BFGS update, with Powell's damping to keep the estimate positive definite.
  void update_hessian(std::span<const double> x) {
    const std::size_t size = x.size();
    std::vector<double> gradient(size);
    evaluate(x, gradient);
    std::vector<double> step = std::exchange(last_x, {x.begin(), x.end()});
    std::vector<double> change = std::exchange(last_gradient, gradient);
    if (step.empty()) return;
    std::vector<double> predicted(size);
    for (std::size_t i = 0; i < size; ++i) {
      step[i] = x[i] - step[i];
      change[i] = gradient[i] - change[i];
    }
    for (std::size_t i = 0; i < size; ++i) predicted[i] = dot({&hessian[i * size], size}, step);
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
        hessian[i * size + j] += gain * change[j] - loss * predicted[j];
    }
  }

  /// Finds the step from x, and says whether it is worth taking. A Newton step that is merely
  /// projected onto the bounds is poor in an ill-conditioned problem, so this solves the quadratic
  /// programme within them.
  bool plan_step(std::span<const double> x) {
    update_hessian(x);
    std::vector<Range> box;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const auto room = [](double distance) { return distance > 1e-12 ? distance : 0; };
      box.push_back({-room(x[i] - bounds[i].min), room(bounds[i].max - x[i])});
    }
    planned_step = minimise_in_box(hessian, last_gradient, box);
    values.push_back(latest_value);
    if (values.size() > stall_window &&
        values[values.size() - 1 - stall_window] - latest_value < min_window_decrease)
      return false;
    return -dot(planned_step, last_gradient) > min_predicted_decrease;
  }

  /// The planned step stands in for the solve with the Hessian, and Armijo's search never lengthens
  /// it. So the iterates keep to bounds of which TAO knows nothing.
  void take_planned_steps(Tao tao) {
    TaoLineSearch line = nullptr;
    check(TaoGetLineSearch(tao, &line));
    check(TaoLineSearchSetType(line, TAOLINESEARCHARMIJO));
    KSP newton = nullptr;
    PC shell = nullptr;
    check(TaoGetKSP(tao, &newton));
    check(KSPGetPC(newton, &shell));
    check(KSPSetType(newton, KSPPREONLY));
    precondition_by(
        shell, "the best step within the bounds", *this, [](Minimiser& self, Vec, Vec solution) {
          std::ranges::transform(self.planned_step, Entries<double>(solution).values().begin(),
                                 std::negate());
        });
  }
};

}  // namespace

std::vector<double> minimise_within(const Differentiable& function, std::vector<double>& x,
                                    std::span<const Range> bounds, std::vector<double> hessian,
                                    int max_iterations) {
  if (x.empty()) return {};
  if (hessian.size() != x.size() * x.size()) {
    hessian.assign(x.size() * x.size(), 0);
    for (std::size_t i = 0; i < x.size(); ++i) hessian[i * (x.size() + 1)] = 1;
  }
  Minimiser minimiser{function, bounds, hessian};
  const auto size = static_cast<PetscInt>(x.size());
  OwnedVec solution;
  OwnedVec lower;
  OwnedVec upper;
  PetscOwner<Mat, MatDestroy> matrix;
  PetscOwner<Tao, TaoDestroy> tao;
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, x.data(), solution.receive()));
  check(VecDuplicate(solution, lower.receive()));
  check(VecDuplicate(solution, upper.receive()));
  for (std::size_t i = 0; i < x.size(); ++i) {
    Entries<double>(lower).values()[i] = bounds[i].min;
    Entries<double>(upper).values()[i] = bounds[i].max;
  }
  check(MatCreateSeqDense(PETSC_COMM_SELF, size, size, hessian.data(), matrix.receive()));

  const auto objective = [](Tao, Vec at, PetscReal* value, Vec gradient, void* context) {
    return petsc_callback([&] {
      *value = static_cast<Minimiser*>(context)->evaluate(Entries<const double>(at).values(),
                                                          Entries<double>(gradient).values());
    });
  };
  // The matrix shares the memory of B, so its entries are already up to date.
  const auto estimate = [](Tao, Vec, Mat shared, Mat, void*) {
    return petsc_callback([&] { finish_assembly(shared); });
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
  check(TaoSetObjectiveAndGradient(tao, nullptr, objective, &minimiser));
  check(TaoSetHessian(tao, matrix, matrix, estimate, &minimiser));
  check(TaoSetConvergenceTest(tao, after_iteration, &minimiser));
  check(TaoSetTolerances(tao, 1e-9, 0, 0));
  check(TaoSetMaximumIterations(tao, max_iterations));
  check(TaoSetMaximumFunctionEvaluations(tao, 4 * max_iterations));
  check(TaoSetFromOptions(tao));
  TaoType type = nullptr;
  check(TaoGetType(tao, &type));
  if (std::string_view(type) == TAONLS) {
    minimiser.take_planned_steps(tao);
  } else {
    check(TaoSetVariableBounds(tao, lower, upper));
  }
  check(TaoSolve(tao));
  return hessian;
}

}  // namespace tumble
