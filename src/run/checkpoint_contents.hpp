// A run's state as the groups of a checkpoint, and back.
#pragma once

#include "output/record.hpp"
#include "run/checkpoint_pde.hpp"
#include "run/state.hpp"

namespace tumble {

/// Only the costly designs are kept.
Group to_record(const RunState& state, const Deck& deck);
RunState run_state_from(const Group& record, const Deck& deck);

Group to_record(const Timing& timing);

}  // namespace tumble
