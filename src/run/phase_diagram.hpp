// The phase diagram of the steady states, Fig. 1 of arXiv:2304.06023.
#pragma once

#include "deck/deck.hpp"
#include "output/record.hpp"
#include "parallel/communicator.hpp"

namespace tumble {

/// The group /phase_diagram. The ranks share the rows of its grid.
Group phase_diagram_record(const PhaseDiagramSettings& settings, const Transition& transition,
                           const Communicator& ranks);

}  // namespace tumble
