// Converts a run's state to the groups of a checkpoint, and back.
#pragma once

#include "output/record.hpp"
#include "run/state.hpp"

namespace tumble {

/// Of the designs, only those that took a search are kept. The others are quickly made again.
Group to_record(const RunState& state, const Deck& deck);

/// Takes a checkpoint of any version.
RunState run_state_from(Group record, const Deck& deck);

Group to_record(const Timing& timing);
Group to_record(const PdeProgress& progress);
PdeProgress pde_progress_from(const Group& record);

}  // namespace tumble
