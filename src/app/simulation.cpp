#include "app/simulation.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "deck/limits.hpp"
#include "model/interruption.hpp"
#include "output/record_io.hpp"

namespace tumble {
namespace {

/// mpirun kills its ranks a second after it passes on a SIGTERM, so rounds must be well below that.
constexpr double longest_round = 0.2;
constexpr double store_buffer_bytes = 32e6;

/// Deals the protocols out to teams of ranks. One rank solves a PDE fastest, since its direct
/// solver needs no messages; a team has more only if the deck says so.
class PdeTeams {
 public:
  PdeTeams(const Deck& deck, const Grid& grid, const Communicator& ranks)
      : size_(static_cast<int>(std::min<std::uint64_t>({deck.grid.ranks.value_or(1),
                                                        static_cast<std::uint64_t>(ranks.size()),
                                                        grid.cells / limits::fewest_cells}))),
        count_(ranks.size() / size_),
        own_(ranks.rank() / size_),
        subgroup_(ranks, own_) {}

  [[nodiscard]] Communicator ranks() const { return subgroup_.ranks(); }
  [[nodiscard]] int leader_of(std::size_t protocol) const { return team_of(protocol) * size_; }
  [[nodiscard]] bool is_ours(std::size_t protocol) const { return team_of(protocol) == own_; }

 private:
  [[nodiscard]] int team_of(std::size_t protocol) const {
    return static_cast<int>(protocol) % count_;
  }

  int size_;
  int count_;
  int own_;
  Subgroup subgroup_;
};

}  // namespace

Simulation::Simulation(const Deck& deck, const Plan& plan, const Communicator& ranks,
                       RunState& state, ParticleStore* store, Supervisor supervisor,
                       Progress& progress)
    : deck_(deck),
      plan_(plan),
      ranks_(ranks),
      state_(state),
      store_(store),
      supervisor_(std::move(supervisor)),
      progress_(progress),
      round_seconds_(std::min(longest_round, deck.checkpoint_every.value_or(longest_round))) {
  for (const Ensemble& ensemble : plan.ensembles) costs_.push_back(ensemble.cost());
  const double total = std::accumulate(costs_.begin(), costs_.end(), 0.0);
  for (double& cost : costs_) cost /= total;
  if (ranks.is_root()) return;
  for (ProtocolState& protocol : state.protocols) {  // a checkpoint's sums count once, on the root
    protocol.tallies = {};
    protocol.store_checksum = 0;
  }
}

bool Simulation::run() {
  if (deck_.run_pde && !run_pde()) return false;
  for (std::size_t protocol = 0; protocol < plan_.ensembles.size(); ++protocol) {
    if (!run_particles(protocol)) return false;
  }
  return true;
}

Next Simulation::agree_on_next() const {
  return static_cast<Next>(ranks_.max(static_cast<int>(supervisor_.wish())));
}

bool Simulation::completes(const std::function<void()>& round) const {
  try {
    ranks_.together(round);
    return true;
  } catch (const Interrupted&) {
    return false;
  }
}

bool Simulation::run_pde() {
  const std::vector<double>& frames = plan_.sampling.frames;
  const Grid& grid = plan_.sampling.grid;
  const std::size_t count = plan_.protocols.size();
  const PdeTeams teams(deck_, grid, ranks_);
  const double weight = 1.0 / teams.ranks().size();  // so that a sum over ranks counts a team once
  std::optional<PdeSolver> solver;
  std::size_t current = 0;
  double finished = 0;
  const auto work_one_round = [&](const Stopwatch& round) {
    for (; current < count; ++current) {
      if (!teams.is_ours(current)) continue;
      PdeProgress& progress = state_.protocols[current].pde;
      if (solver || progress.result.variance.size() < frames.size()) {
        const PlannedProtocol& planned = plan_.protocols[current];
        if (!solver) {
          solver.emplace(
              teams.ranks(),
              PdeProblem{planned.protocol, planned.envelope, frames, grid, deck_.grid.tolerance},
              progress);
          progress = {};
        }
        solver->advance([&] { return round.seconds() > round_seconds_; });
        if (!solver->finished()) return;
        progress = solver->progress();
        solver.reset();
      }
      ++finished;
    }
  };
  const auto gather = [&] {
    if (solver) state_.protocols[current].pde = solver->progress();
    for (std::size_t i = 0; i < count; ++i) {
      const int leader = teams.leader_of(i);
      if (leader == 0) continue;
      std::string image =
          ranks_.rank() == leader ? to_image(to_record(state_.protocols[i].pde)) : "";
      ranks_.send_to_root(image, leader);
      if (ranks_.is_root())
        state_.protocols[i].pde = pde_progress_from(from_image(std::move(image)));
    }
  };

  while (true) {
    const Stopwatch round;
    double seconds = 0;
    const bool whole = completes([&] {
      work_one_round(round);
      seconds = round.seconds();
    });
    std::array sums{current < count ? 1.0 : 0.0, weight * seconds,
                    weight * (finished + (solver ? solver->fraction_done() : 0))};
    ranks_.sum(sums);
    state_.timing["pde"] += sums[1];
    if (sums[0] == 0) break;
    progress_.report("PDE", sums[2] / static_cast<double>(count));
    const Next next = whole ? agree_on_next() : Next::stop;
    if (next == Next::go_on) continue;
    gather();
    supervisor_.save(next);
    if (next == Next::stop) return false;
  }
  gather();
  if (!ranks_.is_root()) {
    for (ProtocolState& protocol : state_.protocols) protocol.pde = {};
  }
  return true;
}

double Simulation::particles_done() const {
  double done = 0;
  for (std::size_t i = 0; i < costs_.size(); ++i) {
    done += costs_[i] * static_cast<double>(state_.protocols[i].blocks_done) /
            static_cast<double>(plan_.ensembles[i].blocks());
  }
  return done;
}

void Simulation::gather_particles(std::size_t protocol) {
  ProtocolState& state = state_.protocols[protocol];
  state.tallies.move_to_root(ranks_);
  const std::uint64_t checksum = ranks_.sum(state.store_checksum);
  state.store_checksum = ranks_.is_root() ? checksum : 0;
}

bool Simulation::run_particles(std::size_t protocol) {
  const Ensemble& ensemble = plan_.ensembles[protocol];
  ProtocolState& state = state_.protocols[protocol];
  if (state.tallies.sums.empty()) state.tallies = {ensemble.plan.frames.size(), ensemble.grid};
  StoredParticles stored;
  double blocks_each = 1;
  while (state.blocks_done < ensemble.blocks()) {
    const bool storing = state.blocks_done * block_size < plan_.store.particles;
    if (storing) {
      blocks_each = std::min(blocks_each,
                             store_buffer_bytes / (block_size * plan_.store.bytes_per_particle()));
    }
    Share left{state.blocks_done, ensemble.blocks()};
    const Share own = ranks_.deal(left, static_cast<std::uint64_t>(std::max(blocks_each, 1.0)));

    const Stopwatch computing;
    KernelTimes times;
    const Tallies before = ensemble.slow() ? state.tallies : Tallies{};
    const bool whole = completes([&] {
      times = simulate_blocks(ensemble, own, state.tallies, stored);
      // Each rank asks for what it can do in a round, so a slow one holds no other back.
      blocks_each =
          static_cast<double>(own.size()) * std::min(round_seconds_ / computing.seconds(), 16.0);
    });
    state_.timing["particles"] += computing.seconds();
    if (!whole) {  // only whole rounds can be saved, so this one is lost
      state.tallies = before;
      if (ranks_.is_root()) {
        progress_.warn(
            "a block of particles was given up half done. If no job gets further, allow more time, "
            "or take fewer steps; 'tumble check' counts them.");
      }
      gather_particles(protocol);
      supervisor_.save(Next::stop);
      return false;
    }
    state_.timing["particles_start"] += times.start;
    state_.timing["particles_steps"] += times.steps;
    state_.timing["particles_tallies"] += times.tallies;
    if (storing) {
      const Stopwatch writing;
      state.store_checksum += store_->write(protocol, stored);
      state_.timing["output"] += writing.seconds();
      state_.timing["output_stored"] += writing.seconds();
    }
    state.blocks_done = left.begin;
    progress_.report("particles", particles_done());

    const Next next = agree_on_next();
    const bool all_done = left.size() == 0 && protocol + 1 == plan_.ensembles.size();
    if (next == Next::go_on || all_done) continue;
    gather_particles(protocol);
    supervisor_.save(next);
    if (next == Next::stop) return false;
  }
  gather_particles(protocol);
  if (!ranks_.is_root()) state.tallies = {};
  return true;
}

}  // namespace tumble
