#include "run/stages.hpp"

#include <fmt/format.h>

#include <utility>

#include "deck/limits.hpp"
#include "model/methods.hpp"
#include "numerics/error.hpp"
#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"
#include "output/checkpoint.hpp"
#include "output/protocol_record.hpp"
#include "output/record_io.hpp"
#include "run/checkpoint_contents.hpp"
#include "run/checkpoint_upgrade.hpp"
#include "run/file_header.hpp"
#include "run/protocol_results.hpp"
#include "run/rounds.hpp"
#include "run/run_files.hpp"
#include "run/stopping.hpp"
#include "run/stopwatch.hpp"
#include "validation/unphysical.hpp"

namespace tumble {
namespace {

class Run {
 public:
  Run(Deck& deck, RunFiles& files, const Listener& listener, const Communicator& ranks)
      : deck_(deck), files_(files), listener_(listener), ranks_(ranks) {}

  bool execute() {
    load_checkpoint();
    try {
      return design_and_simulate();
    } catch (const Interrupted&) {
      save(Next::stop);
      if (file_bytes_ == 0) warn("the run was stopped before it had finished planning.");
      return false;
    }
  }

 private:
  bool design_and_simulate() {
    const Stopwatch planning;
    design();
    Plan plan;
    ranks_.together([&] { plan = make_plan(deck_, state_.designs, state_.sampling); });
    state_.timing["design"] += planning.seconds();
    require_one_plan(plan.sampling);
    const PdeTeams teams(deck_, plan.pde, ranks_, plan.sampling.grid.cells / limits::fewest_cells);
    for (const std::string& warning : plan.warnings) warn(warning);
    prepare_partial_file(plan);
    file_bytes_ = plan.file_bytes;
    const auto wishing = [this] { return wish(); };
    const auto saving = [this](Next next) { return save(next); };
    Store* store = store_ ? &*store_ : nullptr;
    const Rounds rounds{deck_, plan, state_, store, ranks_, listener_, wishing, saving};
    const bool pde_done =
        !deck_.run_pde || run_pde(rounds, teams, checkpoint_path(files_.result()));
    const bool finished = pde_done && run_particles(rounds);
    close_store();
    if (!finished) return false;
    ranks_.on_root([&] {
      try {
        files_.partial().reserve(file_bytes_);  // closing the store has given some of it back
        write_result(plan);
      } catch (const UnphysicalResult&) {
        throw;  // resuming would give the same
      } catch (const std::runtime_error& error) {
        throw std::runtime_error(error.what() + rescue());
      }
      const ProgressStage stage("writing the result");
      files_.publish();
    });
    return true;
  }

  void close_store() {
    const ProgressStage stage("writing the result");
    if (store_) store_->close();
    store_.reset();
  }

  void warn(const std::string& text) {
    if (ranks_.is_root()) listener_.warn(text);
  }

  /// Each rank plans for itself, and different processors might round to different grids.
  void require_one_plan(const Sampling& sampling) const {
    const Grid& grid = sampling.grid;
    const double fingerprint =
        sampling.frames.back() + static_cast<double>(grid.cells + sampling.frames.size()) +
        grid.half_width + 2 * grid.middle + 3 * grid.half_height + 5 * grid.middle_y;
    if (ranks_.max(fingerprint) == -ranks_.max(-fingerprint)) return;
    throw UsageError(
        "the ranks have chosen different frames or grids, as unlike processors may. Run the deck "
        "that 'tumble check' prints, which fixes them.");
  }

  void load_checkpoint() {
    const ProgressStage stage("reading the checkpoint");
    if (std::optional<Group> checkpoint = files_.take_checkpoint()) {
      const std::string simd = checkpoint->attribute<std::string>("simd");
      state_ = run_state_from(std::move(*checkpoint), deck_);
      listener_.note(fmt::format("resuming from {}", checkpoint_path(files_.result()).string()));
      if (simd != simd_name()) {
        warn(
            fmt::format("the checkpoint was written with {} and this is {}. The result is as "
                        "valid, but its last bits may differ from an unbroken run's.",
                        simd, simd_name()));
      }
    }
    for (const char* part : {"design", "particles", "particles_start", "particles_steps",
                             "particles_tallies", "pde", "validation", "output", "output_stored"}) {
      state_.timing.try_emplace(part, 0);
    }
    earlier_seconds_ = state_.timing["total"];
  }

  void design() {
    const auto worth_saving = [this](bool finished) {
      if (deck_.checkpoint_every && (finished || ranks_.any(checkpoint_is_due())))
        save(Next::checkpoint);
    };
    design_protocols(deck_, ranks_, state_.designs, {listener_, &state_.searches, worth_saving});
  }

  void prepare_partial_file(const Plan& plan) {
    const ProgressStage stage("preparing the result's file");
    const Stopwatch writing;
    const bool storing = !plan.store.empty();
    const bool resumed = state_.sampling.has_value();
    state_.sampling = plan.sampling;
    state_.protocols.resize(plan.protocols.size());
    ranks_.on_root([&] {
      PartialFile& partial = files_.partial();
      if (resumed && storing) {
        restore_layout(partial, state_.store_layout);
      } else {
        files_.discard_foreign_checkpoint();
        partial.start_hdf5();
      }
      partial.require_room(plan.file_bytes);
      if (!resumed && storing) state_.store_layout = lay_out_store(partial, plan.store);
      partial.reserve(plan.file_bytes);
    });
    if (storing) store_.emplace(ranks_, PartialFile::path_for(files_.result()), plan.store);
    if (storing && resumed) verify_store(plan);
    state_.timing["output"] += writing.seconds();
  }

  /// Checks that the partial file still holds all that the checkpoint counts on.
  void verify_store(const Plan& plan) {
    for (std::size_t i = 0; i < state_.protocols.size(); ++i) {
      const ProtocolState& state = state_.protocols[i];
      const std::uint64_t count = std::min(state.blocks_done * block_size, plan.store.particles);
      const std::size_t frames = plan.pde.distributed() ? state.pde.result.frames() : 0;
      const bool particles_intact = store_->particles_checksum(i, count) == state.store_checksum;
      if (particles_intact && store_->fields_checksum(i, frames) == state.fields_checksum) continue;
      throw UsageError(
          fmt::format("{}: the {} of the checkpoint are damaged or missing. Restore this file, or "
                      "start afresh with --overwrite in place of --resume.",
                      PartialFile::path_for(files_.result()).string(),
                      particles_intact ? "PDE's fields" : "stored particles"));
    }
  }

  [[nodiscard]] bool checkpoint_is_due() const {
    return deck_.checkpoint_every && since_checkpoint_.seconds() >= *deck_.checkpoint_every;
  }

  [[nodiscard]] Next wish() const {
    if (should_stop(checkpoint_seconds_)) return Next::stop;
    return checkpoint_is_due() ? Next::checkpoint : Next::go_on;
  }

  /// Writes a checkpoint. Failing to is an error only if the run must stop.
  bool save(Next next) {
    const ProgressStage stage("writing a checkpoint");
    const Stopwatch writing;
    bool failed = false;
    if (store_) store_->flush();
    ranks_.on_root([&] {
      try {
        // The flush has given back the room beyond what is stored.
        if (store_ && next != Next::stop) files_.partial().reserve(file_bytes_);
        save_on_root();
      } catch (const std::runtime_error& error) {
        if (next == Next::stop) throw;
        failed = true;
        // The result's room is reserved, so the run can still finish.
        if (!std::exchange(warned_, true)) warn(fmt::format("{} The run goes on.", error.what()));
      }
    });
    checkpoint_seconds_ = writing.seconds();
    state_.timing["output"] += checkpoint_seconds_;
    since_checkpoint_ = {};
    return !ranks_.any(failed);
  }

  void save_on_root() {
    state_.timing["total"] = earlier_seconds_ + clock_.seconds();
    files_.save_checkpoint(to_record(state_, deck_));
  }

  void write_result(const Plan& plan) {
    const Stopwatch validating;
    drop_incomplete_series(state_);
    Group root = file_header(deck_, "run", ranks_);
    root.attributes["identity"] = files_.identity();
    root.add_axis("time", "times of the frames", plan.sampling.frames);
    add_grid_axes(root, plan.sampling.grid);
    Group& protocols = root.add_group("protocols");
    for (std::size_t i = 0; i < plan.protocols.size(); ++i) {
      const ProgressStage stage("validating " + plan.protocols[i].request.name);
      PdeResult& pde = state_.protocols[i].pde.result;
      const bool is_compared = deck_.run_particles || methods_for(deck_.transition.model).exact;
      if (plan.pde.distributed() && is_compared) {  // its fields are in the file already
        const auto read = [&](const char* name) {
          return read_fields(PartialFile::path_for(files_.result()), plan.store.protocols[i], name);
        };
        pde.density = read("density");
        pde.polarization = read("polarization");
      }
      protocols.groups.push_back(protocol_results(deck_, plan, i, state_.protocols[i], listener_));
      if (plan.pde.distributed()) pde.density = pde.polarization = {};
    }
    state_.timing["validation"] += validating.seconds();
    const ProgressStage stage("writing the result");
    files_.partial().edit_hdf5([&](hid_t file) {
      const Stopwatch writing;
      write_record(file, root);
      state_.timing["output"] += writing.seconds();
      state_.timing["total"] = earlier_seconds_ + clock_.seconds();
      write_record(hdf5::require_group(file, "timing"), to_record(state_.timing));
    });
  }

  /// Tries to keep the finished computation when its result cannot be written.
  std::string rescue() {
    try {
      save_on_root();
      return " The finished work is in the checkpoint; --resume writes it out.";
    } catch (const std::runtime_error&) {
      return " --resume goes on from the last checkpoint, if there is one.";
    }
  }

  Deck& deck_;
  RunFiles& files_;
  const Listener& listener_;
  Communicator ranks_;
  RunState state_;
  std::optional<Store> store_;
  Stopwatch clock_;
  Stopwatch since_checkpoint_;
  double earlier_seconds_ = 0;
  double checkpoint_seconds_ = 0;
  double file_bytes_ = 0;  ///< known when the plan is done
  bool warned_ = false;
};

}  // namespace

bool run_deck(Deck& deck, const std::filesystem::path& result, const RunOptions& options,
              const Communicator& ranks) {
  RunFiles files(deck, result, options, ranks);
  return files.already_done() || Run(deck, files, options.listener, ranks).execute();
}

}  // namespace tumble
