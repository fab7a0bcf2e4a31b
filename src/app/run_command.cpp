// tumble run: simulates a deck or a sweep, and prints the closing table. That table is read from
// the finished file, and decides the exit status.
#include <fmt/format.h>

#include <algorithm>

#include "app/commands.hpp"
#include "app/progress.hpp"
#include "app/text_table.hpp"
#include "deck/text.hpp"
#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"
#include "output/checkpoint.hpp"
#include "output/protocol_record.hpp"
#include "output/record_io.hpp"
#include "run/plan.hpp"
#include "run/stages.hpp"
#include "run/sweep.hpp"

namespace tumble {
namespace {

TextRow closing_headings(const Deck& deck) {
  return {"protocol",   "duration", range_heading(deck), "mean work", "distance at end",
          "settled at", "verdict"};
}

/// A line that says why a protocol's result may be wrong, or nothing.
std::string doubt_on(const Group& protocol) {
  const Group& validation = protocol.group("validation");
  if (!validation.attributes.contains("doubt")) return {};
  return fmt::format("{}: {}\n", protocol.name, validation.attribute<std::string>("doubt"));
}

TextRow closing_row(const Deck& deck, const Group& protocol) {
  const std::string control(shown_control(deck).name);
  const auto number = [&](const char* name, int digits) {
    if (!protocol.attributes.contains(name)) return std::string("-");
    return fmt::format("{:.{}g}", protocol.attribute<double>(name), digits);
  };
  const Range range{protocol.number_or(control + "_min", 0),
                    protocol.number_or(control + "_max", 0)};
  const bool never_settled = protocol.attributes.contains("distance_at_end") &&
                             !protocol.attributes.contains("settle_time");
  const Group& validation = protocol.group("validation");
  const bool compared = validation.attribute<std::int64_t>("comparisons") > 0 &&
                        !validation.attributes.contains("doubt");
  return {protocol.name,
          number("duration", 6),
          format_range(range, 4),
          number("mean_work", 6),
          number("distance_at_end", 3),
          never_settled ? "not yet" : number("settle_time", 4),
          !passed(protocol) ? "DISAGREE"
          : compared        ? "agree"
                            : "unchecked"};
}

Status report_run(const Deck& deck, const std::filesystem::path& result) {
  const Group file = read_record(result, Reading::attributes_only);
  std::vector<TextRow> rows{closing_headings(deck)};
  std::string disagreements;
  std::string notes;
  for (const Group& protocol : file.group("protocols").groups) {
    rows.push_back(closing_row(deck, protocol));
    notes += doubt_on(protocol);
    disagreements += explain_disagreement(protocol);
  }
  for (const ProtocolRequest& request : deck.protocols) {
    if (!request.kind().searched) continue;
    notes += fmt::format("{} is the best protocol found, not a proven optimum.\n", request.name);
    const Group& protocol = file.group("protocols").group(request.name);
    if (request.matches_positions() && protocol.attributes.contains("position_distance_at_end"))
      notes += fmt::format(
          "It matches the positions alone, and in those it ends {:.3g} from the target.\n",
          protocol.attribute<double>("position_distance_at_end"));
  }
  const auto is_shortcut = [](const ProtocolRequest& request) {
    return request.kind().for_harmonic_trap;
  };
  if (!deck.transition.model.linear_force() && std::ranges::any_of(deck.protocols, is_shortcut)) {
    notes +=
        "Shortcuts are designed for the harmonic trap; the distance shows by how much they miss.\n";
  }
  print_output(
      fmt::format("{}\nDistances are L1, to the target; settled means staying within {}.\n{}{}",
                  format_table(rows), deck.time.settle_distance, notes, disagreements));
  return disagreements.empty() ? Status::done : Status::disagreement;
}

Status report_sweep(const Deck& deck, const std::filesystem::path& result) {
  const hdf5::Handle file = hdf5::open_file(result, H5F_ACC_RDONLY);
  const Group sweep = read_record(file, "sweep");
  const std::vector<std::string>& statuses = sweep.values<std::string>("status");
  const std::vector<SweepAxis>& axes = deck.sweep.value().axes;
  const auto joined = [](TextRow first, const TextRow& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  };

  TextRow headings{"case"};
  for (const SweepAxis& axis : axes) headings.push_back(axis.key);
  std::vector<TextRow> rows{joined(headings, closing_headings(deck))};
  std::string reasons;
  for (std::size_t index = 0; index < statuses.size(); ++index) {
    TextRow lead{std::to_string(index)};
    const std::vector<std::string> values = deck.sweep->values_of(index);
    for (std::size_t i = 0; i < values.size(); ++i) {
      lead.push_back(axes[i].counts ? values[i]
                                    : fmt::format("{:.6g}", parse_number(values[i]).value()));
    }
    for (std::string_view lines = sweep.values<std::string>("reason")[index]; !lines.empty();) {
      reasons += fmt::format("case {}: {}\n", index, take_line(lines));
    }
    if (statuses[index] == "impossible" || statuses[index] == "failed") {
      rows.push_back(joined(lead, {statuses[index]}));
      continue;
    }
    const Group protocols =
        read_record(file, fmt::format("cases/{}/protocols", index), Reading::attributes_only);
    for (const Group& protocol : protocols.groups) {
      rows.push_back(joined(lead, closing_row(deck, protocol)));
      if (const std::string doubt = doubt_on(protocol); !doubt.empty())
        reasons += fmt::format("case {}: {}", index, doubt);
    }
  }
  print_output(format_table(rows) + "\n" + reasons);

  const auto count = [&](const char* status) { return std::ranges::count(statuses, status); };
  if (count("failed") > 0) return Status::failed;
  if (count("impossible") == std::ssize(statuses)) return Status::bad_input;
  return count("disagree") > 0 ? Status::disagreement : Status::done;
}

}  // namespace

Status run_command(const Options& options, const Communicator& ranks) {
  stop_on(options.stop, ranks.size());
  const FileReader read = shared_reader(ranks);
  Deck deck = read_deck(options, Needs::protocols, read, ranks);
  if (ranks.any(deck.interrupted))
    return stopped_early("Stopped early, while reading the deck's tables.", ranks);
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
    const std::string checkpoint = checkpoint_path(result).string();
    return stopped_early(
        "Stopped early, with a checkpoint in " + checkpoint + ". Add --resume to go on.", ranks);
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
