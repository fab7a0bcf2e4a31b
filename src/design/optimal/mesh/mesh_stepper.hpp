// The ensemble on a mesh from stair to stair, by the implicit-explicit Runge-Kutta method (4,4,3)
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

  void forward(std::span<const TimeStep> stairs);

  // Before a stair of the last call, or after the last.
  [[nodiscard]] const Pair* state(std::size_t stair) const { return kept(stages * stair); }
  [[nodiscard]] const Pair* faces(std::size_t stair) const { return state(stair) + size_; }
  [[nodiscard]] const Points& drifts(std::size_t stair) const { return drifts_[stair]; }

  /// Carries the adjoint from a stair's end to its start, and adds to the derivatives by its
  /// length, the swimmer's controls and the drift.
  void step_adjoint(std::size_t j, const TimeStep& stair, Field& adjoint, TimeStep& gradient,
                    std::span<double> by_drift);

 private:
  /// A stage's state, and then its values on the faces.
  [[nodiscard]] const Pair* kept(std::size_t stage) const { return &history_[2 * size_ * stage]; }
  Pair* kept(std::size_t stage) { return &history_[2 * size_ * stage]; }
  std::span<PairBand> factors(std::size_t stair) {
    return std::span(factors_).subspan(stair * equations_.pairs(), equations_.pairs());
  }

  void step_forward(std::size_t j, const TimeStep& stair);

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
