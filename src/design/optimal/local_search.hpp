// All that is done from one first guess: the search, its confirmation, and its smoothing.
#pragma once

#include <limits>
#include <vector>

#include "design/optimal/augmented_lagrangian.hpp"

namespace tumble {

/// Objectives that differ by less than this part count as alike, and the smoother course wins.
inline constexpr double objective_margin = 0.005;

/// It stands for the distance of a course on which the PDE's time stepper failed.
inline constexpr double after_step_failure = std::numeric_limits<double>::max();

struct Guess {
  Parametrisation path;
  bool bold =
      false;  ///< a wide first aim finds bolder courses, and a narrow one stays with the safer
};

/// The best course found, or else the nearest, and then a smoother one that is nearly as good if
/// there is one. Their figures are the full solver's.
std::vector<Candidate> local_search(const ControlTask& task, const DynamicsFactory& dynamics,
                                    const Guess& guess, const SearchMonitor& monitor);

/// Whether its distance is at most the task's `accepted_distance`.
bool is_feasible(const Candidate& candidate, const ControlTask& task);

/// By the objective if both arrive, and otherwise by the distance.
bool is_preferred(const Candidate& a, const Candidate& b, const ControlTask& task);

}  // namespace tumble
