// One start of the multistart. It minimises on the surrogate while the tolerance is halved down to
// the task's (continuation), and puts the result to the high-fidelity check. If the two disagree,
// it refines the surrogate or tightens its tolerance, and goes on. Last, it smooths the path.
#pragma once

#include <limits>
#include <vector>

#include "design/optimal/augmented_lagrangian.hpp"

namespace tumble {

/// Objectives within this fraction of each other count as equal, and the smoother path is chosen.
/// The manual promises this figure.
inline constexpr double objective_margin = 0.005;

/// This distance marks a candidate on which the PDE's time stepper failed. Checkpoints store it.
inline constexpr double after_step_failure = std::numeric_limits<double>::max();

struct Guess {
  Parametrisation path;
  /// Whether the continuation begins at a loose tolerance, so that it can move far from the guess.
  bool exploratory = false;
};

/// Returns the best path found, or the nearest if none is feasible. A smoother one that is nearly
/// as good may follow. Their objectives and distances come from the high-fidelity check.
std::vector<Candidate> local_search(const ControlTask& task, const DynamicsFactory& dynamics,
                                    const Guess& guess, const SearchMonitor& monitor);

/// Whether its distance is at most the task's `accepted_distance`.
bool is_feasible(const Candidate& candidate, const ControlTask& task);

/// Feasible candidates come first, in order of their objectives, and the rest in order of distance.
bool is_preferred(const Candidate& a, const Candidate& b, const ControlTask& task);

}  // namespace tumble
