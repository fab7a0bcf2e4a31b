// The solvers work in short rounds. Between rounds the ranks agree on errors, and on whether to
// write a checkpoint or to stop.
#pragma once

#include <functional>

#include "numerics/progress_stage.hpp"
#include "output/store.hpp"
#include "run/options.hpp"
#include "run/state.hpp"

namespace tumble {

/// What the ranks agree to do after a round; a later one outranks an earlier.
enum class Next { go_on, checkpoint, stop };

struct Rounds {
  const Deck& deck;
  const Plan& plan;
  Communicator ranks;
  const Listener& listener;
  std::function<Next()> wish;  ///< this rank's
  /// Called on all ranks when the root's state is whole, to save it. It tells all whether it could.
  std::function<bool(Next)> save;

  /// How long a round should take.
  [[nodiscard]] double seconds() const;

  /// Runs a round on all ranks. Returns false, on all, if any was Interrupted. Ranks that wait for
  /// each other in the round must do so `collectively`.
  [[nodiscard]] bool completes(const std::function<void()>& round) const;
  [[nodiscard]] Next agree_on_next() const;
};

/// The cost of the rest of a PDE's adaptive time steps, when this fraction of its time is done.
/// They grow many times longer once the controls are constant.
WorkLeft adaptive_steps_left(const Protocol& protocol, double end, double fraction);

// Each takes one solver through all protocols, and returns false if it stopped early. Otherwise the
// root's state holds its results.
bool run_pde(const Rounds& rounds, RunState& state);
bool run_plane_pde(const Rounds& rounds, RunState& state, const PlaneRanks& team, Store& store,
                   const std::filesystem::path& checkpoint);
bool run_particles(const Rounds& rounds, RunState& state, Store* store);

}  // namespace tumble
