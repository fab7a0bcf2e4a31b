// tumble run
#include <fmt/format.h>

#include "app/plan.hpp"
#include "app/report.hpp"
#include "app/run.hpp"
#include "app/sweep_file.hpp"
#include "model/interruption.hpp"
#include "output/checkpoint.hpp"
#include "output/record_io.hpp"

namespace tumble {
namespace {

Status report_run(const Deck& deck, const std::filesystem::path& result) {
  const Group file = read_record(result, Reading::attributes_only);
  std::vector<TextRow> rows{closing_headings()};
  std::string disagreements;
  std::string notes;
  for (const Group& protocol : file.group("protocols").groups) {
    rows.push_back(closing_row(protocol));
    disagreements += explain_disagreement(protocol, "");
    if (protocol.attribute<std::string>("type") != "optimized") continue;
    notes += fmt::format("{} is the best protocol found, not a proven optimum.\n", protocol.name);
  }
  if (!deck.transition.model.harmonic()) {
    notes +=
        "Shortcuts are designed for the harmonic trap; the distance shows by how much they miss.\n";
  }
  fmt::print("{}\nDistances are L1, to the target; settled means staying within {}.\n{}{}",
             format_table(rows), deck.time.settle_distance, notes, disagreements);
  return disagreements.empty() ? Status::done : Status::disagreement;
}

}  // namespace

Status run_command(const Options& options, const Communicator& ranks) {
  stop_on(options.stop, ranks.size());
  const FileReader read = shared_reader(ranks);
  Deck deck = read_deck(options, Needs::protocols, read, ranks);
  if (ranks.any(deck.interrupted)) {
    if (ranks.is_root()) fmt::print("Stopped early, while reading the deck's tables.\n");
    return Status::stopped;
  }
  check_sizes(deck);
  if (deck.problems.count() > 0 && !deck.sweep) {
    try {
      Designs designs;
      design_protocols(deck, ranks, designs);  // so that the one report has their faults too
    } catch (const Interrupted&) {
      deck.problems.raise();
    }
  }
  deck.problems.raise();
  const std::filesystem::path result = choose_output(deck, options);

  const bool finished = deck.sweep ? run_sweep(deck, result, options, read, ranks)
                                   : run_deck(deck, result, options, ranks);
  if (!finished) {
    if (ranks.is_root()) {
      fmt::print("Stopped early, with a checkpoint in {}. Add --resume to go on.\n",
                 checkpoint_path(result).string());
    }
    return Status::stopped;
  }
  Status status = Status::done;
  ranks.on_root([&] {
    status = deck.sweep ? report_sweep(result) : report_run(deck, result);
    fmt::print("The result is in {}\n", result.string());
  });
  return static_cast<Status>(ranks.max(static_cast<int>(status)));
}

}  // namespace tumble
