#include "design/optimal/mesh/mesh_stepper.hpp"

#include <algorithm>
#include <utility>

namespace tumble {
namespace {

using Tableau = std::array<std::array<double, MeshStepper::stages>, MeshStepper::stages>;

// The Butcher tableaux. The last stage is the result of the step.
constexpr double diagonal_weight = 0.5;
constexpr Tableau implicit_weights{
    {{0.5}, {1.0 / 6, 0.5}, {-0.5, 0.5, 0.5}, {1.5, -1.5, 0.5, 0.5}}};

/// Its columns begin with the state before the first stage.
constexpr Tableau explicit_weights{
    {{0.5}, {11.0 / 18, 1.0 / 18}, {5.0 / 6, -5.0 / 6, 0.5}, {0.25, 1.75, 0.75, -1.75}}};

void add_multiple(double factor, const Field& x, Field& y) {
  const Pair* __restrict from = x.data();
  Pair* __restrict to = y.data();
  for (std::size_t i = 0, size = y.size(); i < size; ++i) to[i] += factor * from[i];
}

double inner_product(const Field& a, const Pair* b) {
  Pair sum{};
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum[0] + sum[1];
}

}  // namespace

MeshStepper::MeshStepper(const SplitEquations& equations, Field start)
    : equations_(equations),
      size_(start.size()),
      history_(std::move(start)),
      sum_(size_),
      swimming_adjoint_(size_) {
  implicit_terms_.fill(sum_);
  explicit_terms_.fill(sum_);
  work_.fill(sum_);
  history_.resize(2 * size_);
  equations_.find_faces(stored(0), stored(0) + size_);
}

void MeshStepper::forward(std::span<const TimeStep> steps) {
  history_.resize(2 * size_ * (1 + stages * steps.size()));
  while (factors_.size() < steps.size() * equations_.pairs())
    factors_.emplace_back(equations_.cells());
  drifts_.resize(steps.size());
  for (std::size_t j = 0; j < steps.size(); ++j) step_forward(j, steps[j]);
}

void MeshStepper::step_forward(std::size_t j, const TimeStep& step) {
  const auto& [length, c] = step;
  drifts_[j] = equations_.drifts(c);
  equations_.factor(diagonal_weight * length, c, drifts_[j][0], factors(j));
  for (std::size_t s = 0; s < stages; ++s) {
    const Pair* last = stored(stages * j + s);
    equations_.swim(last, last + size_, explicit_terms_[s], work_);
    std::copy_n(state(j), size_, sum_.begin());
    for (std::size_t t = 0; t < s; ++t)
      add_multiple(implicit_weights[s][t], implicit_terms_[t], sum_);
    for (std::size_t t = 0; t <= s; ++t)
      add_multiple(length * c[speed] * explicit_weights[s][t], explicit_terms_[t], sum_);
    Pair* next = stored(stages * j + s + 1);
    for (std::size_t pair = 0; pair < equations_.pairs(); ++pair)
      factors(j)[pair].solve(&sum_[equations_.first(pair)], next + equations_.first(pair));
    equations_.find_faces(next, next + size_);
    for (std::size_t i = 0; i < size_ && s + 1 < stages; ++i)
      implicit_terms_[s][i] = (next[i] - sum_[i]) * (1 / diagonal_weight);
  }
}

void MeshStepper::step_adjoint(std::size_t j, const TimeStep& step, Field& adjoint,
                               TimeStep& gradient, std::span<double> by_drift) {
  const auto& [length, c] = step;
  std::array<Field, stages>& multipliers = explicit_terms_;
  const auto sum_of = [&](const Tableau& weights, std::size_t column,
                          const std::array<Field, stages>& terms) -> const Field& {
    std::ranges::fill(sum_, Pair{});
    for (std::size_t t = column; t < stages; ++t) add_multiple(weights[t][column], terms[t], sum_);
    return sum_;
  };
  double by_swim_length = 0;
  // The stages are undone in reverse. Each finds the right-hand side of its system in `adjoint`.
  for (std::size_t s = stages; s-- > 0;) {
    const Pair* stage = stored(stages * j + s + 1);
    Field& multiplier = multipliers[s] = adjoint;
    for (std::size_t pair = 0; pair < equations_.pairs(); ++pair)
      factors(j)[pair].solve_transposed(&adjoint[equations_.first(pair)],
                                        &multiplier[equations_.first(pair)]);
    for (std::size_t i = 0; i < size_; ++i)
      implicit_terms_[s][i] = (multiplier[i] - adjoint[i]) * (1 / diagonal_weight);
    gradient.length += inner_product(sum_of(implicit_weights, s, implicit_terms_), stage) / length;
    equations_.add_gradient(length, c, sum_of(implicit_weights, s, multipliers), stage,
                            stage + size_, by_drift, gradient.controls, work_[0]);

    equations_.swim_transposed(sum_of(explicit_weights, s, multipliers), swimming_adjoint_, work_);
    by_swim_length += inner_product(swimming_adjoint_, stored(stages * j + s));
    for (std::size_t i = 0; i < size_; ++i) adjoint[i] = length * c[speed] * swimming_adjoint_[i];
    for (std::size_t t = s; t < stages; ++t) {
      if (s > 0) add_multiple(implicit_weights[t][s - 1], implicit_terms_[t], adjoint);
      if (s == 0) add_multiple(1, multipliers[t], adjoint);
    }
  }
  gradient.length += c[speed] * by_swim_length;
  gradient.controls[speed] += length * by_swim_length;
}

}  // namespace tumble
