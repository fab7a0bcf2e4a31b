// The solvers work in short rounds. Between rounds the ranks agree on errors, and on whether to
// write a checkpoint or to stop.
#pragma once

#include <algorithm>
#include <functional>

#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"
#include "output/store.hpp"
#include "run/options.hpp"
#include "run/state.hpp"

namespace tumble {

/// What the ranks agree to do after a round; a later value overrides an earlier one.
enum class Next { go_on, checkpoint, stop };

struct Rounds {
  const Deck& deck;
  const Plan& plan;
  RunState& state;
  Store* store;  ///< null if nothing is stored
  Communicator ranks;
  const Listener& listener;
  std::function<Next()> wish;  ///< what this rank would do next
  /// Writes a checkpoint, and returns whether that succeeded. All ranks call it, once the root
  /// holds the complete state.
  std::function<bool(Next)> save;

  /// How long a round should take.
  [[nodiscard]] double seconds() const {
    // Open MPI 5 kills its ranks 0.25 s after its SIGTERM, and the checkpoint needs part of that.
    constexpr double longest = 0.1;
    return std::min(longest, deck.checkpoint_every.value_or(longest));
  }

  /// Runs a round on all ranks. Returns false, on all, if any was Interrupted. Ranks that wait for
  /// each other in the round must do so `collectively`.
  [[nodiscard]] bool completes(const std::function<void()>& round) const {
    try {
      ranks.together(round);
      return true;
    } catch (const Interrupted&) {
      return false;
    }
  }

  [[nodiscard]] Next agree_on_next() const {
    return static_cast<Next>(ranks.max(static_cast<int>(wish())));
  }
};

/// Whether the cost of a PDE's remaining time steps can be extrapolated from the fraction of its
/// time that is done. Often it cannot, as adaptive steps grow much longer under constant controls.
WorkLeft adaptive_steps_left(const Protocol& protocol, double end, double fraction);

// Each takes one solver through all protocols, and returns false if it stopped early. Otherwise the
// root's state holds its results.
bool run_pde(const Rounds& rounds, const PdeTeams& teams, const std::filesystem::path& checkpoint);
bool run_particles(const Rounds& rounds);

}  // namespace tumble
