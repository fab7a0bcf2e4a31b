// The ensemble on a mesh from step to step, by the implicit-explicit Runge-Kutta method (4,4,3)
// of Ascher, Ruuth and Spiteri (Appl. Numer. Math. 25, 151), and the adjoint of that.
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

  void forward(std::span<const TimeStep> steps);

  // Before a step of the last call, or after the last.
  [[nodiscard]] const Pair* state(std::size_t step) const { return kept(stages * step); }
  [[nodiscard]] const Pair* faces(std::size_t step) const { return state(step) + size_; }
  [[nodiscard]] const Points& drifts(std::size_t step) const { return drifts_[step]; }

  /// Carries the adjoint from a step's end to its start, and adds to the derivatives by its
  /// length, the swimmer's controls and the drift.
  void step_adjoint(std::size_t j, const TimeStep& step, Field& adjoint, TimeStep& gradient,
                    std::span<double> by_drift);

 private:
  /// A stage's state, and then its values on the faces.
  [[nodiscard]] const Pair* kept(std::size_t stage) const { return &history_[2 * size_ * stage]; }
  Pair* kept(std::size_t stage) { return &history_[2 * size_ * stage]; }
  std::span<PairBand> factors(std::size_t step) {
    return std::span(factors_).subspan(step * equations_.pairs(), equations_.pairs());
  }

  void step_forward(std::size_t j, const TimeStep& step);

  const SplitEquations& equations_;
  std::size_t size_;
  Field history_;
  std::vector<PairBand> factors_;
  std::vector<Points> drifts_;
  std::array<Field, stages> own_;       ///< h A times each stage, or the transpose
  std::array<Field, stages> swimming_;  ///< B times each, or the adjoint's own stages
  Field sum_;
  Field swum_;
  std::array<Field, 2> work_;
};

}  // namespace tumble
