// The search from one first guess, by an augmented Lagrangian on the surrogate.
#pragma once

#include <optional>

#include "design/optimal/course.hpp"
#include "design/optimized.hpp"

namespace tumble {

struct Candidate {
  Course course;
  double objective = 0;  ///< the duration or the mean work
  double distance = 0;   ///< by the surrogate
};

/// By the objective if both end within `aim` of the target, and otherwise by the distance.
bool is_better(const Candidate& a, const Candidate& b, std::optional<double> aim);

/// Every control without a range at the target's value, and the rest within their ranges and
/// slopes. The duration must leave time for those slopes.
Course admissible(Course course, const OptimizedSettings& settings, const Transition& transition);

/// The time that the limits on the slopes need to reach the target's controls.
double least_duration(const OptimizedSettings& settings, const Transition& transition);

/// The best admissible course found from `guess` that ends within `aim` of the target, or else the
/// nearest. The search first aims at about `first_aim`, and closes in by halves.
Candidate search(const OptimizedSettings& settings, const Transition& transition,
                 const Course& guess, std::optional<double> aim, double first_aim);

}  // namespace tumble
