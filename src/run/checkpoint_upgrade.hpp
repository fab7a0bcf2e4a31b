// All that is known of the checkpoints of earlier releases. Every one of them must resume, and no
// other file may depend on how old a checkpoint is.
#pragma once

#include <string_view>

#include "output/record.hpp"
#include "run/state.hpp"

namespace tumble {

/// Rewrites the contents of a checkpoint in the present version.
void upgrade_checkpoint(Group& checkpoint);

/// Whether a checkpoint whose deck lacks this key, such as "particles.heat", means this value.
bool is_implied_setting(std::string_view key, std::string_view value);

/// A series of the PDE that is newer than the checkpoint misses its first frames. This empties such
/// series, so that the result leaves them out. Call it once the PDEs are finished.
void drop_incomplete_series(RunState& state);

}  // namespace tumble
