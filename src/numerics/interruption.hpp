// Giving up long work that has no state to save, when the run has to stop.
#pragma once

namespace tumble {

/// It is no std::exception, so that nothing takes it for a failure.
struct Interrupted {};

/// Sets what `interruption_wanted` asks; null for never. It is asked often, so it must be cheap.
void interrupt_when(bool (*wanted)());

/// This rank's answer. Ranks that work together must agree on it before they act.
bool interruption_wanted();

/// For every loop whose length the user decides. Throws Interrupted on this rank alone, so the work
/// must be within `Communicator::together`, and wait for no other rank.
void interruption_point();

}  // namespace tumble
