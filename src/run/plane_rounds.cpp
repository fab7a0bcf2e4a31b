// The PDE in the plane, of one protocol after another, on all ranks that its meshes can use.
#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "output/checkpoint.hpp"
#include "output/state_file.hpp"
#include "run/rounds.hpp"
#include "run/stopwatch.hpp"

namespace tumble {
namespace {

/// The root is in the team. Ranks that are not only join in the writing and the agreeing.
class PlaneRounds {
 public:
  PlaneRounds(const Rounds& rounds, RunState& state, const PlaneRanks& team, Store& store,
              std::filesystem::path checkpoint)
      : rounds_(rounds),
        ranks_(rounds.ranks),
        plan_(rounds.plan.plane.value()),
        frames_(rounds.plan.sampling.frames),
        run_(state),
        team_(team),
        store_(store),
        checkpoint_(std::move(checkpoint)) {}

  bool solve(std::size_t protocol) {
    protocol_ = protocol;
    ProtocolState& state = run_.protocols[protocol];
    frame_ = state.pde.result.variance.size();
    if (frame_ == frames_.size()) return true;
    if (const std::optional<PlaneMesh>& mesh = state.pde.plane)
      state.pde.state = read_state(ranks_, state_path(checkpoint_, run_.saved_state.slot), *mesh,
                                   team_.patch_of(*mesh), run_.saved_state.checksum);
    for (Stopwatch round; frame_ < frames_.size();) {
      if (!take_a_turn(round)) {  // which leaves the last checkpoint's state as it was
        rounds_.listener.note(
            "a steady state of the PDE was given up half done. If no job gets further, allow more "
            "time.");
        state.pde.state = {};
        rounds_.save(Next::stop);
        return false;
      }
      if (frame_ == frames_.size() || !ranks_.any(round.seconds() > rounds_.seconds())) continue;
      stage_.report(fraction_done(), work_left());
      const Next next = rounds_.agree_on_next();
      if (next != Next::go_on) save(next);
      if (next == Next::stop) return false;
      round = {};
    }
    take_progress();
    solver_.reset();
    return true;
  }

 private:
  /// Up to the next frame or the round's end. Returns false if it was Interrupted.
  bool take_a_turn(const Stopwatch& round) {
    const Stopwatch solving;
    std::optional<PatchField> fields;
    const bool whole = rounds_.completes([&] {
      if (team_.setting() == nullptr) return;
      team_.setting()->team.ranks.collectively([&] {
        if (!solver_) make_solver(*team_.setting());
        fields = solver_->advance([&] { return round.seconds() > rounds_.seconds(); });
      });
    });
    run_.timing["pde"] += solving.seconds();
    if (!whole || !ranks_.any(fields.has_value())) return whole;
    const Stopwatch writing;
    unsummed_ += store_.write(protocol_, frame_++, fields.value_or(PatchField{{}, 3}));
    run_.timing["output"] += writing.seconds();
    return true;
  }

  void make_solver(const PlaneSetting& setting) {
    const Stopwatch solving;
    const Transition& transition = rounds_.deck.transition;
    const Grid& grid = rounds_.plan.sampling.grid;
    if (!target_) {
      target_ = view_steady_state(setting, transition.model, transition.target, plan_.meshes.back(),
                                  grid_for_distances(grid, plan_.steady_grid));
    }
    const PlannedProtocol& planned = rounds_.plan.protocols[protocol_];
    solver_.emplace(setting,
                    PdeProblem{planned.protocol, planned.envelope, frames_, grid,
                               rounds_.deck.grid.tolerance, setting.choice},
                    plan_.meshes[protocol_], *target_, std::move(run_.protocols[protocol_].pde));
    run_.timing["pde_steady"] += solving.seconds();
  }

  [[nodiscard]] double fraction_done() const {
    double done = plan_.costs.back().seconds +
                  (solver_ ? solver_->fraction_done() : 0) * plan_.costs[protocol_].seconds;
    for (std::size_t i = 0; i < protocol_; ++i) done += plan_.costs[i].seconds;
    return done / plan_.seconds();
  }

  /// Stability fixes the length of explicit steps, so the plan knows their cost.
  [[nodiscard]] WorkLeft work_left() const {
    const auto to_come = std::span(plan_.costs).first(run_.protocols.size()).subspan(protocol_);
    if (std::ranges::none_of(to_come, &PlaneCost::implicit)) return WorkLeft::uniform;
    if (to_come.size() > 1 || !solver_) return WorkLeft::unknown;
    return adaptive_steps_left(rounds_.plan.protocols[protocol_].protocol, frames_.back(),
                               solver_->fraction_done());
  }

  void take_progress() {
    ProtocolState& state = run_.protocols[protocol_];
    state.fields_checksum += ranks_.sum(std::exchange(unsummed_, 0));
    if (solver_) state.pde = solver_->progress();
    state.pde.state = {};
  }

  void save(Next next) {
    const Stopwatch writing;
    take_progress();
    // Only the root and the ranks with cells need to know the mesh.
    const PlaneMesh mesh = run_.protocols[protocol_].pde.plane.value_or(PlaneMesh{});
    const SavedState last = run_.saved_state;
    const std::vector<double> none;
    try {
      const std::int64_t slot = 1 - last.slot;
      run_.saved_state = {
          slot, write_state(ranks_, state_path(checkpoint_, slot), mesh, team_.patch_of(mesh),
                            solver_ ? solver_->progress().state : none)};
    } catch (const std::runtime_error& error) {
      if (next == Next::stop) throw;
      if (ranks_.is_root() && !std::exchange(warned_, true))
        rounds_.listener.warn(fmt::format("{} The run goes on.", error.what()));
      return;
    }
    run_.timing["output"] += writing.seconds();
    if (!rounds_.save(next)) run_.saved_state = last;
  }

  ProgressStage stage_{"PDE"};
  const Rounds& rounds_;
  Communicator ranks_;
  const PlanePlan& plan_;
  const std::vector<double>& frames_;
  RunState& run_;
  const PlaneRanks& team_;
  Store& store_;
  std::filesystem::path checkpoint_;
  std::optional<PlaneView> target_;
  std::optional<PlaneSolver> solver_;
  std::size_t protocol_ = 0;
  std::size_t frame_ = 0;       ///< the next one
  std::uint64_t unsummed_ = 0;  ///< our part of the frames' checksum, since the last save
  bool warned_ = false;
};

}  // namespace

bool run_plane_pde(const Rounds& rounds, RunState& state, const PlaneRanks& team, Store& store,
                   const std::filesystem::path& checkpoint) {
  PlaneRounds solving(rounds, state, team, store, checkpoint);
  for (std::size_t protocol = 0; protocol < state.protocols.size(); ++protocol) {
    if (!solving.solve(protocol)) return false;
  }
  return true;
}

}  // namespace tumble
