// The PDE of each protocol, on a team of ranks.
#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "deck/limits.hpp"
#include "output/record_io.hpp"
#include "run/checkpoint_contents.hpp"
#include "run/rounds.hpp"
#include "run/stopwatch.hpp"

namespace tumble {
namespace {

/// Deals the protocols out to teams of ranks. One rank solves a PDE fastest, since its direct
/// solver needs no messages; a team has more only if the deck says so, and the scheme is that of P+
/// and P-.
class PdeTeams {
 public:
  PdeTeams(const Deck& deck, const Grid& grid, const Communicator& ranks)
      : size_(static_cast<int>(std::min<std::uint64_t>(
            {deck.transition.model.two_state() ? deck.grid.ranks.value_or(1) : 1,
             static_cast<std::uint64_t>(ranks.size()), grid.cells / limits::fewest_cells}))),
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

bool run_pde(const Rounds& rounds, RunState& state) {
  const ProgressStage stage("PDE");
  const Plan& plan = rounds.plan;
  const Communicator& ranks = rounds.ranks;
  const std::vector<double>& frames = plan.sampling.frames;
  const Grid& grid = plan.sampling.grid;
  const std::size_t count = plan.protocols.size();
  const PdeTeams teams(rounds.deck, grid, ranks);
  const double weight = 1.0 / teams.ranks().size();  // so that a sum over ranks counts a team once
  SteadyStates steady(teams.ranks(), rounds.deck.transition, grid, mesh_choice(rounds.deck));
  std::optional<PdeSolver> solver;
  std::size_t current = 0;
  double finished = 0;
  const auto work_one_round = [&](const Stopwatch& round) {
    for (; current < count; ++current) {
      if (!teams.is_ours(current)) continue;
      PdeProgress& progress = state.protocols[current].pde;
      if (solver || progress.result.variance.size() < frames.size()) {
        const PlannedProtocol& planned = plan.protocols[current];
        if (!solver) {
          solver.emplace(teams.ranks(),
                         PdeProblem{planned.protocol, planned.envelope, frames, grid,
                                    rounds.deck.grid.tolerance, mesh_choice(rounds.deck)},
                         steady, progress);
          progress = {};
        }
        solver->advance([&] { return round.seconds() > rounds.seconds(); });
        if (!solver->finished()) return;
        progress = solver->progress();
        solver.reset();
      }
      ++finished;
    }
  };
  const auto gather = [&] {
    if (solver) state.protocols[current].pde = solver->progress();
    for (std::size_t i = 0; i < count; ++i) {
      const int leader = teams.leader_of(i);
      if (leader == 0) continue;
      std::string image = ranks.rank() == leader ? to_image(to_record(state.protocols[i].pde)) : "";
      ranks.send_to_root(image, leader);
      if (ranks.is_root()) state.protocols[i].pde = pde_progress_from(from_image(std::move(image)));
    }
  };

  while (true) {
    const Stopwatch round;
    double seconds = 0;
    const bool whole = rounds.completes([&] {
      teams.ranks().collectively([&] { work_one_round(round); });
      seconds = round.seconds();
    });
    std::array sums{current < count ? 1.0 : 0.0, weight * seconds,
                    weight * (finished + (solver ? solver->fraction_done() : 0))};
    ranks.sum(sums);
    state.timing["pde"] += sums[1];
    if (sums[0] == 0) break;
    // One protocol's pace says nothing of another's.
    const bool last_one = solver && sums[0] == teams.ranks().size() && current + 1 == count;
    stage.report(sums[2] / static_cast<double>(count),
                 last_one ? adaptive_steps_left(plan.protocols[current].protocol, frames.back(),
                                                solver->fraction_done())
                          : WorkLeft::unknown);
    const Next next = whole ? rounds.agree_on_next() : Next::stop;
    if (next == Next::go_on) continue;
    gather();
    rounds.save(next);
    if (next == Next::stop) return false;
  }
  gather();
  if (!ranks.is_root()) {
    for (ProtocolState& protocol : state.protocols) protocol.pde = {};
  }
  return true;
}

}  // namespace tumble
