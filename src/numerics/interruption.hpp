// Giving up long work that has no state to save, when the run has to stop.
#pragma once

namespace tumble {

/// It is no std::exception, so that nothing takes it for a failure.
struct Interrupted {};

/// Sets the function that `interruption_wanted` calls, or null to never interrupt. It is called
/// often, so it must be cheap.
void interrupt_when(bool (*wanted)());

/// Whether this rank should stop. Ranks that work together must agree on it before they act.
bool interruption_wanted();

/// Call this in every loop whose length the user decides. It throws Interrupted on this rank alone,
/// so the work must be within `Communicator::together`, and wait for no other rank.
void interruption_point();

}  // namespace tumble
