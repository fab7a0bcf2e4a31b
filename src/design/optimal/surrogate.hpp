// The surrogate on which protocols are optimised. It gives a path's cost and its L1 distances to
// the target, with exact gradients. Each figure f is the Richardson extrapolation
// (4 f(h/2) - f(h)) / 3 from two time grids.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "design/optimal/dynamics.hpp"

namespace tumble {

struct Evaluation {
  double cost = 0;
  double distance = 0;  ///< the largest over the check times; infinite if the steps were unstable
  std::vector<double> smooth_distances;  ///< at each check time, with sqrt(x^2 + e^2) for |x|
};

class Surrogate {
 public:
  /// The task must outlive it.
  Surrogate(const ControlTask& task, const DynamicsFactory& kind);

  /// Chooses the fewest time steps whose doubling hardly changes the results for this path.
  void choose_step_counts(const Parametrisation& path, double tolerance);

  /// Whether the time steps are stable over so long a path. Their number is limited, and beyond
  /// that limit they grow with the duration.
  bool is_stable(Parametrisation path);

  /// The smoothing e of the distances is in proportion to the tolerance.
  Evaluation evaluate(const Parametrisation& path, double tolerance);

  /// The gradient of a weighted sum of the smooth distances and the cost, for the last path.
  Parametrisation gradient(std::span<const double> distance_weights, double cost_weight);

 private:
  struct Level {
    double weight;
    std::size_t refinement;  ///< the factor on all step counts
    TimeGrid time_grid;
    std::unique_ptr<Dynamics> dynamics;
  };

  [[nodiscard]] StepCounts step_counts(std::size_t per_piece, std::size_t refinement) const;
  [[nodiscard]] double max_per_piece(const Parametrisation& path) const;
  Prediction extrapolated(const Parametrisation& path, std::size_t per_piece);

  const ControlTask* task_;
  double rate_;
  double max_steps_;
  std::array<Level, 2> levels_;
  std::size_t per_piece_ = 1;    ///< the steps on each piece of the coarser level
  double counted_duration_ = 0;  ///< the duration for which that count was chosen
  std::size_t nodes_ = 0;
  std::vector<std::vector<double>> by_errors_;  ///< each smooth distance's derivatives
};

}  // namespace tumble
