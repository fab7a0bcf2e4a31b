// The solvers work in short rounds. Between rounds the ranks agree on errors, and on whether to
// write a checkpoint or to stop.
#pragma once

#include <functional>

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
  Communicator ranks;
  const Listener& listener;
  std::function<Next()> wish;  ///< what this rank would do next
  /// Writes a checkpoint, and returns whether that succeeded. All ranks call it, once the root
  /// holds the complete state.
  std::function<bool(Next)> save;

  /// How long a round should take.
  [[nodiscard]] double seconds() const;

  /// Runs a round on all ranks. Returns false, on all, if any was Interrupted. Ranks that wait for
  /// each other in the round must do so `collectively`.
  [[nodiscard]] bool completes(const std::function<void()>& round) const;
  [[nodiscard]] Next agree_on_next() const;
};

/// Whether the cost of a PDE's remaining time steps can be extrapolated from the fraction of its
/// time that is done. Often it cannot, as adaptive steps grow much longer under constant controls.
WorkLeft adaptive_steps_left(const Protocol& protocol, double end, double fraction);

// Each takes one solver through all protocols, and returns false if it stopped early. Otherwise the
// root's state holds its results.
bool run_pde(const Rounds& rounds, RunState& state, const PdeTeams& teams, Store* store,
             const std::filesystem::path& checkpoint);
bool run_particles(const Rounds& rounds, RunState& state, Store* store);

}  // namespace tumble
