// The fast model on which protocols are optimised: a course's cost and its L1 distances to the
// target, with exact gradients. A full solver has the last word on both.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "design/optimal/dynamics.hpp"

namespace tumble {

/// The fastest that there is for the task's trap. Throws ProtocolError if it is too costly.
DynamicsFactory dynamics_for(const ControlTask& task, const Fidelity& fidelity = {});

struct Evaluation {
  double cost = 0;
  double distance = 0;  ///< at the worst of the task's checks; infinite if the model blew up
  std::vector<double> smooth_distances;  ///< at each, with the corner of |x| rounded off
};

/// It extrapolates from two time grids, one with twice the steps of the other.
class Surrogate {
 public:
  /// The task must outlive it.
  Surrogate(const ControlTask& task, const DynamicsFactory& kind);

  /// Chooses the fewest steps with which twice as many would change this course's errors by less
  /// than a part of the aim or the distance, and its cost by far less.
  void choose_step_counts(const Parametrisation& path, double aim);

  /// Whether the time steps are stable over so long a course. Their number is limited, and beyond
  /// that limit they grow with the duration.
  bool is_stable(Parametrisation path);

  /// The rounding is in proportion to the distance that is aimed at.
  Evaluation evaluate(const Parametrisation& path, double aim);

  /// The gradient of a weighted sum of the smooth distances and the cost, for the last course.
  Parametrisation gradient(std::span<const double> distance_weights, double cost_weight);

 private:
  struct Level {
    double weight;
    TimeGrid time_grid;
    std::unique_ptr<Dynamics> dynamics;
    StepCounts counts = {};
  };

  [[nodiscard]] StepCounts step_counts(std::size_t per_piece) const;
  [[nodiscard]] double max_per_piece(const Parametrisation& path) const;
  void set_step_counts(double duration, std::size_t per_piece);
  Prediction extrapolated(const Parametrisation& path);

  const ControlTask* task_;
  double rate_;
  double max_steps_;
  std::array<Level, 2> levels_;
  double counted_duration_ = 0;  ///< that duration
  std::size_t nodes_ = 0;
  std::vector<std::vector<double>> by_errors_;  ///< each smooth distance's gradient
};

}  // namespace tumble
