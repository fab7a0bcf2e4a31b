// The reasons to stop early: a signal, a stop file, or the approach of the wall-time limit.
#pragma once

#include <filesystem>
#include <optional>

namespace tumble {

/// From now on SIGTERM, SIGUSR1 and a first SIGINT only set a flag, on which the ranks then agree.
void listen_for_stop_signals();

struct StopConditions {
  std::optional<double> walltime;  ///< in seconds
  std::filesystem::path file;      ///< whose appearance is a request to stop; or empty
};

/// Adds these to the signals. From now on, work that cannot be saved throws Interrupted shortly
/// after there is a reason to stop.
void stop_on(const StopConditions& conditions, int ranks);

/// Whether this rank has a reason to stop. `needed` is how long stopping is known to take.
bool should_stop(double needed = 0);

}  // namespace tumble
