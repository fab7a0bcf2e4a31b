// Both solvers on all protocols, in short rounds. Between rounds the ranks agree on errors, and on
// whether to write a checkpoint or to stop.
#pragma once

#include <functional>
#include <optional>

#include "app/progress.hpp"
#include "app/run_state.hpp"
#include "output/particle_store.hpp"

namespace tumble {

/// What the ranks agree to do after a round; a later one outranks an earlier.
enum class Next { go_on, checkpoint, stop };

struct Supervisor {
  std::function<Next()> wish;  ///< this rank's
  /// Called on all ranks when the root's state is whole, to save it.
  std::function<void(Next)> save;
};

class Simulation {
 public:
  Simulation(const Deck& deck, const Plan& plan, const Communicator& ranks, RunState& state,
             ParticleStore* store, Supervisor supervisor, Progress& progress);

  /// Returns false if it stopped early. Otherwise the root's state holds all results.
  bool run();

 private:
  [[nodiscard]] Next agree_on_next() const;
  /// Runs a round on all ranks. Returns false, on all, if any was Interrupted.
  [[nodiscard]] bool completes(const std::function<void()>& round) const;
  bool run_pde();
  bool run_particles(std::size_t protocol);
  void gather_particles(std::size_t protocol);
  [[nodiscard]] double particles_done() const;

  const Deck& deck_;
  const Plan& plan_;
  Communicator ranks_;
  RunState& state_;
  ParticleStore* store_;
  Supervisor supervisor_;
  Progress& progress_;
  double round_seconds_;
  std::vector<double> costs_;  ///< of each protocol's particles, as shares of the whole
};

}  // namespace tumble
