// The mean work of a whole protocol, in a trap that has no exact results. A lagging trap goes on
// changing, and so doing work, after the end of its command and possibly after the last frame.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "run/options.hpp"
#include "run/plan.hpp"

namespace tumble {

/// A warning if the frames end so early in a lag that the solvers cannot give that work, or empty.
std::string why_no_total_work(const Deck& deck, const Plan& plan, const PlannedProtocol& planned);

/// Given the mean work up to each frame, and the PDE as it was at the last one, if it ran. The
/// result is empty if the work cannot be known.
std::optional<double> measured_total_work(const Deck& deck, const Plan& plan,
                                          const PlannedProtocol& planned,
                                          std::span<const double> work, const PdeProgress& pde,
                                          const Listener& listener);

}  // namespace tumble
