#include "run/stopping.hpp"

#include <algorithm>
#include <csignal>

#include "numerics/interruption.hpp"
#include "run/stopwatch.hpp"

namespace tumble {
namespace {

volatile std::sig_atomic_t signalled = 0;
volatile std::sig_atomic_t terminated = 0;
const Stopwatch since_launch;
StopConditions stop_conditions;
double seconds_between_looks = 0;

bool stop_requested() {
  static double next_look = 0;
  if (signalled == 0 && !stop_conditions.file.empty() && since_launch.seconds() >= next_look) {
    next_look = since_launch.seconds() + seconds_between_looks;
    if (std::error_code ignored; std::filesystem::exists(stop_conditions.file, ignored))
      signalled = 1;
  }
  return signalled != 0;
}

/// Work that is nearly done may finish first. A walltime under a second could not even be kept by
/// starting, and means the first point at which there is something to save.
bool stop_overdue() {
  // Open MPI 5 kills its ranks 0.25 s after its SIGTERM, and the checkpoint needs part of that.
  const double grace = terminated != 0 ? 0.1 : 0.4;
  static std::optional<Stopwatch> waiting;
  if (!waiting && (stop_conditions.walltime.value_or(0) >= 1 ? should_stop() : stop_requested())) {
    waiting.emplace();
  }
  return waiting && waiting->seconds() > grace;
}

}  // namespace

void listen_for_stop_signals() {
  for (const int signal : {SIGTERM, SIGUSR1, SIGINT}) {
    struct sigaction action {};
    action.sa_handler = [](int number) {
      signalled = 1;
      if (number == SIGTERM) terminated = 1;
    };
    action.sa_flags = static_cast<int>(SA_RESTART | (signal == SIGINT ? SA_RESETHAND : 0));
    sigaction(signal, &action, nullptr);
  }
}

void stop_on(const StopConditions& conditions, int ranks) {
  stop_conditions = conditions;
  seconds_between_looks = std::max(0.1, ranks / 500.0);  // a shared file system serves all ranks
  interrupt_when(stop_overdue);
}

double seconds_since_launch() { return since_launch.seconds(); }

bool should_stop(double needed) {
  const std::optional<double>& walltime = stop_conditions.walltime;
  if (stop_requested()) return true;
  if (!walltime) return false;
  const double margin = std::clamp(0.1 * *walltime, 0.5, 60.0) + 2 * needed;
  return since_launch.seconds() + margin > *walltime;
}

}  // namespace tumble
