// Multistart: independent local searches from several guesses, shared out over the ranks.
#pragma once

#include <functional>
#include <vector>

#include "design/optimal/local_search.hpp"

namespace tumble {

/// The outcome of all local searches so far.
struct Searches {
  std::vector<Candidate> candidates;  ///< in an order that does not depend on the number of ranks
  std::size_t starts = 0;
  bool cut_short = false;  ///< whether they ran out of wall time
};

/// Runs `count` more searches, from the guesses numbered 0, 1 and so on. All ranks make the call.
/// If it throws Interrupted, the context's records hold what all ranks have done.
void run_searches(const ControlTask& task, const DesignContext& context,
                  const DynamicsFactory& dynamics, std::size_t count,
                  const std::function<Guess(std::size_t)>& guess, Searches& searches);

/// The smoothest feasible candidate within `objective_margin` of the best, or else the nearest.
const Candidate& choose(const std::vector<Candidate>& candidates, const ControlTask& task);

}  // namespace tumble
