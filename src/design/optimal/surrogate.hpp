// The fast model on which protocols are optimised: a course's mean work and its final L1 distance
// to the target, with exact gradients. The PDE solver has the last word on the distance.
#pragma once

#include <optional>
#include <vector>

#include "design/optimal/propagation.hpp"

namespace tumble {

struct Outcome {
  double work = 0;
  double distance = 0;
  double smooth_distance = 0;  ///< with the corner of |x| rounded off, for the gradient's sake
};

class Surrogate {
 public:
  /// Without a tolerance it follows the work alone.
  Surrogate(const Transition& transition, std::optional<double> tolerance, std::size_t substeps);
  Surrogate(const Surrogate&) = delete;  // the propagations refer to the basis
  Surrogate& operator=(const Surrogate&) = delete;

  /// The rounding is in proportion to the distance that is aimed at.
  Outcome evaluate(const Course& course, double aim);

  /// The gradient of a weighted sum of the smooth distance and the work, for the last course.
  Course gradient(double distance_weight, double work_weight);

 private:
  ModeBasis basis_;
  Propagation coarse_;
  Propagation fine_;
  std::size_t nodes_ = 0;
  std::vector<double> waves_;  ///< for each point, what each mode adds to the probability there
  std::vector<double> target_;
  std::vector<double> by_modes_;  ///< the smooth distance's gradient
};

}  // namespace tumble
