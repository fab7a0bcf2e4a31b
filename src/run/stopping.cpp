#include "run/stopping.hpp"

#include <algorithm>
#include <csignal>

#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"
#include "run/stopwatch.hpp"

namespace tumble {
namespace {

// How many seconds work that cannot be saved may go on after a request to stop. Open MPI 5 kills
// its ranks 0.25 s after its SIGTERM, and the checkpoint needs part of that.
constexpr double usual_grace = 0.4;
constexpr double grace_after_sigterm = 0.1;

// The stop file is polled at most this often by one rank, and by all ranks together, so that a
// large job does not load a shared file system.
constexpr double shortest_poll_interval = 0.1;  ///< in seconds
constexpr double most_polls_per_second = 500;

// A run stops this share of its walltime early, within these limits in seconds. That covers the
// launch before our clock started, and the end of the job.
constexpr double margin_share = 0.1;
constexpr double least_margin = 0.5;
constexpr double greatest_margin = 60;

volatile std::sig_atomic_t signalled = 0;
volatile std::sig_atomic_t terminated = 0;
StopConditions stop_conditions;
double poll_interval = 0;

bool stop_requested() {
  static double next_poll = 0;
  if (signalled == 0 && !stop_conditions.file.empty() && progress_clock() >= next_poll) {
    next_poll = progress_clock() + poll_interval;
    if (std::error_code ignored; std::filesystem::exists(stop_conditions.file, ignored))
      signalled = 1;
  }
  return signalled != 0;
}

/// Whether to interrupt work that cannot be saved. A walltime under a second is used up by starting
/// alone, so it interrupts nothing: the run stops as soon as it has something to save.
bool stop_overdue() {
  const double grace = terminated != 0 ? grace_after_sigterm : usual_grace;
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
  poll_interval = std::max(shortest_poll_interval, ranks / most_polls_per_second);
  interrupt_when(stop_overdue);
}

bool should_stop(double needed) {
  const std::optional<double>& walltime = stop_conditions.walltime;
  if (stop_requested()) return true;
  if (!walltime) return false;
  const double margin =
      std::clamp(margin_share * *walltime, least_margin, greatest_margin) + 2 * needed;
  return progress_clock() + margin > *walltime;
}

}  // namespace tumble
