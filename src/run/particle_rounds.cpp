// Simulates the particles of one protocol after another. In each round, blocks are dealt out to all
// ranks.
#include <algorithm>

#include "numerics/progress_stage.hpp"
#include "run/rounds.hpp"
#include "run/stopwatch.hpp"

namespace tumble {
namespace {

/// A rank holds at most this much of stored particles before it writes them.
constexpr double store_buffer_bytes = 32e6;

/// A rank's share grows by at most this factor in a round, as a short round is timed poorly.
constexpr double most_growth = 16;

double particles_done(const Plan& plan, const RunState& run) {
  double done = 0;
  double total = 0;
  for (std::size_t i = 0; i < plan.ensembles.size(); ++i) {
    const Ensemble& ensemble = plan.ensembles[i];
    done += ensemble.cost() * static_cast<double>(run.protocols[i].blocks_done);
    total += ensemble.cost() * static_cast<double>(ensemble.blocks());
  }
  return done / total;
}

/// Moves all sums to the root, which writes checkpoints and results.
void gather_particles(ProtocolState& state, const Communicator& ranks) {
  state.statistics.move_to_root(ranks);
  const std::uint64_t checksum = ranks.sum(state.store_checksum);
  state.store_checksum = ranks.is_root() ? checksum : 0;
}

/// Returns false if it stopped early.
bool run_ensemble(const Rounds& rounds, std::size_t protocol, const ProgressStage& stage) {
  const Plan& plan = rounds.plan;
  RunState& run = rounds.state;
  const Communicator& ranks = rounds.ranks;
  const Ensemble& ensemble = plan.ensembles[protocol];
  ProtocolState& state = run.protocols[protocol];
  if (state.blocks_done == 0) state.statistics = empty_statistics(ensemble);
  StoredParticles stored;
  double blocks_each = 1;
  while (state.blocks_done < ensemble.blocks()) {
    const bool storing = state.blocks_done * block_size < plan.store.particles;
    if (storing) {
      blocks_each = std::min(blocks_each,
                             store_buffer_bytes / (block_size * plan.store.bytes_per_particle()));
    }
    Share left{state.blocks_done, ensemble.blocks()};
    const Share own = ranks.deal(left, static_cast<std::uint64_t>(std::max(blocks_each, 1.0)));

    const Stopwatch computing;
    KernelTimes times;
    const EnsembleStatistics before = ensemble.slow() ? state.statistics : EnsembleStatistics();
    const bool whole = rounds.completes([&] {
      times = simulate_blocks(ensemble, own, state.statistics, stored);
      // Each rank asks for what it can do in a round, so a slow one holds no other back.
      blocks_each = static_cast<double>(own.size()) *
                    std::min(rounds.seconds() / computing.seconds(), most_growth);
    });
    run.timing["particles"] += computing.seconds();
    if (!whole) {  // only whole rounds can be saved, so this one is lost
      state.statistics = before;
      if (ranks.is_root()) {
        rounds.listener.warn(
            "a block of particles was given up half done. If no job gets further, allow more time, "
            "or take fewer steps; 'tumble check' counts them.");
      }
      gather_particles(state, ranks);
      rounds.save(Next::stop);
      return false;
    }
    run.timing["particles_start"] += times.start;
    run.timing["particles_steps"] += times.steps;
    run.timing["particles_tallies"] += times.statistics;
    if (storing) {
      const Stopwatch writing;
      state.store_checksum += rounds.store->write(protocol, stored);
      run.timing["output"] += writing.seconds();
      run.timing["output_stored"] += writing.seconds();
    }
    state.blocks_done = left.begin;
    // Particles that are stored go more slowly than those after them.
    const bool rate_will_change = storing && plan.store.particles < rounds.deck.particles.count;
    stage.report(particles_done(plan, run),
                 rate_will_change ? WorkLeft::unknown : WorkLeft::uniform);

    const Next next = rounds.agree_on_next();
    const bool all_done = left.size() == 0 && protocol + 1 == plan.ensembles.size();
    if (next == Next::go_on || all_done) continue;
    gather_particles(state, ranks);
    rounds.save(next);
    if (next == Next::stop) return false;
  }
  gather_particles(state, ranks);
  if (!ranks.is_root()) state.statistics = EnsembleStatistics();
  return true;
}

}  // namespace

bool run_particles(const Rounds& rounds) {
  if (!rounds.ranks.is_root()) {  // a checkpoint's sums count once, on the root
    for (ProtocolState& protocol : rounds.state.protocols) {
      protocol.statistics.reset();
      protocol.store_checksum = 0;
    }
  }
  const ProgressStage stage("particles");
  for (std::size_t protocol = 0; protocol < rounds.plan.ensembles.size(); ++protocol) {
    if (!run_ensemble(rounds, protocol, stage)) return false;
  }
  return true;
}

}  // namespace tumble
