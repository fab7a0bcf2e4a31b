// The starts of an optimized design, shared out over the ranks.
#pragma once

#include <optional>
#include <vector>

#include "design/optimal/search.hpp"

namespace tumble {

struct Findings {
  std::vector<Candidate> candidates;  ///< in an order that does not depend on the ranks
  bool cut_short = false;             ///< for lack of time
};

/// If it is Interrupted, the context's notes hold what all ranks have done.
Findings run_starts(const ControlTask& task, const DesignContext& context,
                    const std::optional<Protocol>& exact);

/// The smoothest of those that arrive and are alike to the best, or else the nearest.
const Candidate& choose(const std::vector<Candidate>& candidates, const ControlTask& task);

}  // namespace tumble
