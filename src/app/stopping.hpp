// The reasons to stop early: a signal, or the approach of the wall-time limit.
#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace tumble {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// From now on SIGTERM, SIGUSR1 and a first SIGINT only set a flag, on which the ranks then agree.
void listen_for_stop_signals();
bool stop_signalled();

/// Whether this rank has a reason to stop. `needed` is how long stopping is known to take.
bool should_stop(std::optional<double> walltime, double needed = 0);

/// Seconds, from Slurm's forms [D-]HH:MM:SS and MM:SS. Throws InputError.
double parse_walltime(const std::string& text);

/// Ends work that has no state of its own to save. Thrown on all ranks together.
struct Stopped {};

}  // namespace tumble
