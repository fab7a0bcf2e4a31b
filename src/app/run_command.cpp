// tumble run: simulates a deck or a sweep, and prints the closing table.
#include <fmt/format.h>

#include "app/closing_tables.hpp"
#include "app/commands.hpp"
#include "app/progress.hpp"
#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"
#include "output/checkpoint.hpp"
#include "run/plan.hpp"
#include "run/stages.hpp"
#include "run/sweep.hpp"

namespace tumble {

Status run_command(const Options& options, const Communicator& ranks) {
  stop_on(options.stop, ranks.size());
  const FileReader read = shared_reader(ranks);
  Deck deck = read_deck(options, Needs::protocols, read, ranks);
  if (ranks.any(deck.interrupted)) {
    if (ranks.is_root()) print_output("Stopped early, while reading the deck's tables.\n");
    return Status::stopped;
  }
  check_sizes(deck);
  if (deck.problems.count() > 0 && !deck.sweep) {
    try {
      Designs designs;
      design_protocols(deck, ranks, designs);  // so that their faults are reported too
    } catch (const Interrupted&) {
      deck.problems.raise();
    }
  }
  deck.problems.raise();
  const std::filesystem::path result = choose_output(deck, options);

  const RunOptions run{options.overwrite, options.resume,
                       printing_listener(ranks.is_root() && !options.quiet)};
  const bool finished =
      deck.sweep ? run_sweep(deck, result, run, read, ranks) : run_deck(deck, result, run, ranks);
  if (!finished) {
    if (ranks.is_root()) {
      print_output(fmt::format("Stopped early, with a checkpoint in {}. Add --resume to go on.\n",
                               checkpoint_path(result).string()));
    }
    return Status::stopped;
  }
  Status status = Status::done;
  ranks.on_root([&] {
    const ProgressStage stage("reading the result");
    status = deck.sweep ? report_sweep(deck, result) : report_run(deck, result);
    print_output(fmt::format("The result is in {}\n", result.string()));
  });
  return static_cast<Status>(ranks.max(static_cast<int>(status)));
}

}  // namespace tumble
