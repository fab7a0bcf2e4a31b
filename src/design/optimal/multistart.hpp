// The starts of an optimized design, shared out over the ranks.
#pragma once

#include <functional>
#include <vector>

#include "design/optimal/local_search.hpp"

namespace tumble {

struct MultistartResult {
  std::vector<Candidate> candidates;  ///< in an order that does not depend on the ranks
  std::size_t starts = 0;
  bool cut_short = false;  ///< for lack of time
};

/// Adds `count` searches to the findings, from the guesses of the numbers 0, 1 and so on. If it is
/// Interrupted, the context's notes hold what all ranks have done.
void run_multistart(const ControlTask& task, const DesignContext& context,
                    const DynamicsFactory& dynamics, std::size_t count,
                    const std::function<Guess(std::size_t)>& guess, MultistartResult& result);

/// The smoothest of those that arrive and are alike to the best, or else the nearest.
const Candidate& choose(const std::vector<Candidate>& candidates, const ControlTask& task);

}  // namespace tumble
