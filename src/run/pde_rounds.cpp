// The PDE of each protocol, on its team of ranks. The root's checkpoint holds a small PDE's state
// and frames. A distributed PDE writes its frames into the store as they come, and its state into a
// file beside the checkpoint; all ranks of the job take part in that writing.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "output/checkpoint.hpp"
#include "output/record_io.hpp"
#include "run/checkpoint_contents.hpp"
#include "run/rounds.hpp"
#include "run/stopwatch.hpp"

namespace tumble {
namespace {

class PdeRounds {
 public:
  PdeRounds(const Rounds& rounds, const PdeTeams& teams, std::filesystem::path checkpoint)
      : rounds_(rounds), teams_(teams), checkpoint_(std::move(checkpoint)) {}

  bool run() {
    const ProgressStage stage("PDE");
    read_distributed_state();
    while (true) {
      seconds_ = 0;
      const bool whole = work_one_round();
      // Each team's leader speaks for it.
      std::array sums{current() < count() ? 1.0 : 0.0, seconds_, share_left()};
      if (!teams_.own().ranks.is_root()) sums = {};
      ranks_.sum(sums);
      const auto [busy_teams, seconds, left] = sums;
      run_.timing["pde"] += seconds;
      if (busy_teams == 0) break;
      stage.report(1 - left, work_left(busy_teams == 1));
      if (!whole && plan_.distributed())
        rounds_.listener.note(
            "a steady state of the PDE was given up half done. If no job gets further, allow more "
            "time.");
      const Next next = whole ? rounds_.agree_on_next() : Next::stop;
      if (next != Next::go_on) save(next);
      if (next == Next::stop) return false;
    }
    gather_on_root();
    if (!ranks_.is_root()) {
      for (ProtocolState& protocol : run_.protocols) protocol.pde = {};
    }
    return true;
  }

 private:
  [[nodiscard]] std::size_t count() const { return run_.protocols.size(); }
  [[nodiscard]] bool unfinished(std::size_t protocol) const {
    return run_.protocols[protocol].pde.result.frames() < frames_.size();
  }

  /// The first protocol that our team has not finished, or `count()`.
  [[nodiscard]] std::size_t current() const {
    std::size_t protocol = 0;
    while (protocol < count() && !(teams_.is_ours(protocol) && unfinished(protocol))) ++protocol;
    return protocol;
  }

  /// Returns false if it was Interrupted.
  bool work_one_round() {
    const Stopwatch round;
    const auto is_over = [&] { return round.seconds() > rounds_.seconds(); };
    do {
      PatchField fields{{}, 3};
      std::array place{-1.0, -1.0};  // the protocol and the frame of those fields
      const bool whole = rounds_.completes([&] {
        const Stopwatch solving;
        teams_.own().ranks.collectively([&] { advance(is_over, fields, place); });
        seconds_ += solving.seconds();
      });
      ranks_.max(place);
      if (!whole || place[0] < 0) return whole;
      const Stopwatch writing;
      const auto protocol = static_cast<std::size_t>(place[0]);
      run_.protocols[protocol].fields_checksum +=
          ranks_.sum(rounds_.store->write(protocol, static_cast<std::uint64_t>(place[1]), fields));
      run_.timing["output"] += writing.seconds();
    } while (!ranks_.any(is_over()));
    return true;
  }

  /// Our team goes on until the round is over, or until it has distributed fields to write.
  void advance(const std::function<bool()>& is_over, PatchField& fields,
               std::array<double, 2>& place) {
    for (std::size_t protocol = current(); protocol < count(); protocol = current()) {
      PdeSolver& solver = solver_ ? *solver_ : start_solver(protocol);
      std::optional<PatchField> frame = solver.advance(is_over);
      if (frame) {
        fields = std::move(*frame);
        place = {static_cast<double>(protocol), static_cast<double>(solver.frames_done() - 1)};
      }
      if (!solver.finished()) return;
      take_progress();
      solver_.reset();
      if (frame) return;
    }
  }

  /// If it is Interrupted, the protocol's progress stays as it was.
  PdeSolver& start_solver(std::size_t protocol) {
    const Stopwatch starting;
    const PlannedProtocol& planned = rounds_.plan.protocols[protocol];
    PdeProgress progress = run_.protocols[protocol].pde;
    if (plan_.distributed()) progress.state = std::exchange(resumed_state_, {});
    PdeSolver& solver = solver_.emplace(
        *method_,
        PdeProblem{planned.protocol, planned.envelope, frames_, rounds_.plan.sampling.grid,
                   rounds_.deck.grid.tolerance, mesh_choice(rounds_.deck)},
        std::move(progress));
    run_.protocols[protocol].pde = {};
    if (plan_.distributed()) run_.timing["pde_steady"] += starting.seconds();
    return solver;
  }

  /// The part of the whole work that our team has still to do. Without a plan, all protocols count
  /// alike.
  [[nodiscard]] double share_left() const {
    double left = 0;
    for (std::size_t i = current(), first = i; i < count(); ++i) {
      if (!teams_.is_ours(i) || !unfinished(i)) continue;
      left += (solver_ && i == first ? 1 - solver_->fraction_done() : 1) *
              (plan_.distributed() ? plan_.meshes[i].seconds / plan_.seconds()
                                   : 1 / static_cast<double>(count()));
    }
    return left;
  }

  /// Stability fixes the length of explicit steps, so a plan knows their cost. Otherwise, one
  /// protocol's cost says nothing of another's.
  [[nodiscard]] WorkLeft work_left(bool only_team) const {
    if (plan_.distributed() &&
        std::ranges::none_of(std::span(plan_.meshes).subspan(current()), &MeshPlan::implicit))
      return WorkLeft::uniform;
    if (!solver_ || !only_team || current() + 1 < count()) return WorkLeft::unknown;
    return adaptive_steps_left(rounds_.plan.protocols.back().protocol, frames_.back(),
                               solver_->fraction_done());
  }

  /// Copies the solver's progress into the run's state. A distributed state is returned instead.
  PlaneState take_progress() {
    if (!solver_) return {};
    PdeProgress& progress = run_.protocols[current()].pde;
    progress = solver_->progress();
    const PlaneMesh* mesh = std::get_if<PlaneMesh>(&progress.mesh);
    if (mesh == nullptr) return {};
    return {*mesh,
            {teams_.own().patch_of(mesh->cells()), mesh->directions,
             std::exchange(progress.state, {})}};
  }

  void gather_on_root() {
    for (std::size_t i = 0; i < count(); ++i) {
      const int leader = teams_.leader_of(i);
      if (leader == 0) continue;
      PdeProgress& progress = run_.protocols[i].pde;
      std::string image = ranks_.rank() == leader ? to_image(to_record(progress)) : "";
      ranks_.send_to_root(image, leader);
      if (ranks_.is_root()) progress = pde_progress_from(from_image(std::move(image)));
    }
  }

  /// A distributed state goes into the file that the last checkpoint does not name. So a run that
  /// is killed meanwhile can still resume from that one.
  void save(Next next) {
    const PlaneState state = take_progress();
    gather_on_root();
    const SavedState last = run_.saved_state;
    if (ranks_.any(!state.field.values.empty())) {
      const Stopwatch writing;
      try {
        run_.saved_state = write_state(ranks_, checkpoint_, last, state);
      } catch (const std::runtime_error& error) {
        if (next == Next::stop) throw;
        if (ranks_.is_root() && !std::exchange(warned_, true))
          rounds_.listener.warn(fmt::format("{} The run goes on.", error.what()));
        return;
      }
      run_.timing["output"] += writing.seconds();
    }
    if (!rounds_.save(next)) run_.saved_state = last;
  }

  void read_distributed_state() {
    for (std::size_t i = 0; i < count(); ++i) {
      const PlaneMesh* mesh = std::get_if<PlaneMesh>(&run_.protocols[i].pde.mesh);
      if (mesh == nullptr || !unfinished(i)) continue;
      const Patch patch = teams_.is_ours(i) ? teams_.own().patch_of(mesh->cells()) : Patch{};
      resumed_state_ = read_state(ranks_, checkpoint_, run_.saved_state, *mesh, patch);
    }
  }

  const Rounds& rounds_;
  const PdeTeams& teams_;
  std::filesystem::path checkpoint_;
  Communicator ranks_ = rounds_.ranks;
  const PdePlan& plan_ = rounds_.plan.pde;
  const std::vector<double>& frames_ = rounds_.plan.sampling.frames;
  RunState& run_ = rounds_.state;
  std::unique_ptr<PdeMethod> method_ = make_pde_method(rounds_.deck.transition.model, teams_.own());
  std::optional<PdeSolver> solver_;    ///< of the current protocol
  std::vector<double> resumed_state_;  ///< our part of a distributed one, until its solver starts
  double seconds_ = 0;                 ///< that we have spent on solving in this round
  bool warned_ = false;
};

}  // namespace

WorkLeft adaptive_steps_left(const Protocol& protocol, double end, double fraction) {
  // Constant controls for this share of the time left make the estimate at most a third too high.
  constexpr double most_held = 0.25;
  // In this first share of the time the steps may still be tiny.
  constexpr double first_transient = 0.01;
  if (fraction < first_transient) return WorkLeft::unknown;
  const double left = (1 - fraction) * end;
  const double held = end - protocol.begin(protocol.last_piece());
  return held >= left || held <= most_held * left ? WorkLeft::uniform : WorkLeft::unknown;
}

bool run_pde(const Rounds& rounds, const PdeTeams& teams, const std::filesystem::path& checkpoint) {
  return PdeRounds(rounds, teams, checkpoint).run();
}

}  // namespace tumble
