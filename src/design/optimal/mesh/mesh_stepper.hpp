// Integrates dP/dt = A P + v B P with the implicit-explicit Runge-Kutta method (4,4,3) of Ascher,
// Ruuth and Spiteri (Appl. Numer. Math. 25, 151), and gives the discrete adjoint of that method.
// The controls are constant within a step.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "design/optimal/mesh/split_equations.hpp"

namespace tumble {

class MeshStepper {
 public:
  static constexpr std::size_t stages = 4;

  /// The equations must outlive it.
  MeshStepper(const SplitEquations& equations, Field start);

  /// Takes these steps from the start, and stores every stage for the adjoint.
  void forward(std::span<const TimeStep> steps);

  // The values before a step of the last `forward`. The state after the last step is there too.
  [[nodiscard]] const Pair* state(std::size_t step) const { return stored(stages * step); }
  [[nodiscard]] const Pair* faces(std::size_t step) const { return state(step) + size_; }
  [[nodiscard]] const Points& drifts(std::size_t step) const { return drifts_[step]; }

  /// Carries the adjoint from a step's end to its start, and adds to the derivatives by its
  /// length, the swimmer's controls and the drift.
  void step_adjoint(std::size_t j, const TimeStep& step, Field& adjoint, TimeStep& gradient,
                    std::span<double> by_drift);

 private:
  /// A stage's state, which is followed by its values on the faces.
  [[nodiscard]] const Pair* stored(std::size_t stage) const { return &history_[2 * size_ * stage]; }
  Pair* stored(std::size_t stage) { return &history_[2 * size_ * stage]; }
  std::span<PairBand> factors(std::size_t step) {
    return std::span(factors_).subspan(step * equations_.pairs(), equations_.pairs());
  }

  void step_forward(std::size_t j, const TimeStep& step);

  const SplitEquations& equations_;
  std::size_t size_;
  Field history_;
  std::vector<PairBand> factors_;
  std::vector<Points> drifts_;
  std::array<Field, stages> implicit_terms_;  ///< h A times each stage, or its adjoint
  std::array<Field, stages> explicit_terms_;  ///< B times each stage, or the multipliers
  Field sum_;
  Field swimming_adjoint_;
  std::array<Field, 2> work_;
};

}  // namespace tumble
