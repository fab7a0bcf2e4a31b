// tumble design
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "app/commands.hpp"
#include "app/progress.hpp"
#include "app/text_table.hpp"
#include "deck/limits.hpp"
#include "deck/text.hpp"
#include "exact/solution.hpp"
#include "output/draft.hpp"
#include "output/protocol_record.hpp"
#include "pde/solver.hpp"
#include "protocol/sampling.hpp"
#include "run/designs.hpp"

namespace tumble {
namespace {

/// The protocol that --protocol names or, for a CSV file, the only one. Empty for all.
std::string chosen_protocol(const Deck& deck, const Options& options) {
  std::vector<std::string> names;
  for (const ProtocolRequest& request : deck.protocols) names.push_back(request.name);
  if (options.every && options.output.empty()) {
    throw InputError("--every: it sets the rows of the CSV file. Name that with -o.");
  }
  if (options.protocol.empty()) {
    if (options.output.empty()) return {};
    if (names.size() == 1) return names[0];
    throw InputError("-o: a CSV file holds one protocol. Name it with --protocol. " +
                     suggestion("", names));
  }
  if (std::find(names.begin(), names.end(), options.protocol) == names.end()) {
    throw InputError(fmt::format("--protocol: the deck has no protocol {}. {}",
                                 in_quotes(options.protocol), suggestion(options.protocol, names)));
  }
  return options.protocol;
}

std::string design_summary(Deck& deck, const Designs& designs, const std::string& only) {
  std::vector<TextRow> rows{{"protocol", "type", "duration", range_heading(deck), "mean work"}};
  std::string notes;
  for (const ProtocolRequest& request : deck.protocols) {
    if (!only.empty() && request.name != only) continue;
    const Protocol& protocol = designs.at(request.name);
    const Range used = protocol.range(shown_control(deck).value_or(stiffness));
    blaming_protocol(deck, request.name, [&] {
      rows.push_back({request.name, std::string(request.kind().type),
                      fmt::format("{:.9g}", protocol.duration()), format_range(used, 9),
                      deck.transition.model.potential() != nullptr
                          ? "-"
                          : fmt::format("{:.9g}", total_mean_work(protocol))});
    });
    if (!request.kind().searched) continue;
    notes += fmt::format(
        "{} is the best protocol found, not a proven optimum. By the PDE it ends "
        "{:.3g} (L1) from the target.\n",
        request.name, arrival_distance(protocol));
  }
  deck.problems.raise();
  if (deck.transition.model.potential() != nullptr) {
    notes += "In a potential only 'tumble run' can tell the mean work.\n";
  } else if (!deck.transition.model.harmonic()) {
    notes += "The mean work is that in the harmonic trap.\n";
  }
  if (deck.sweep) notes += "The sweep is not applied; choose a case of it with --set.\n";
  return format_table(rows) + (notes.empty() ? "" : "\n") + notes;
}

ControlRows rows_to_write(const Protocol& protocol, std::optional<double> every) {
  if (every && protocol.begin(protocol.last_piece()) / *every > limits::table_rows) {
    throw InputError(fmt::format("--every: {} gives more than the limit of {} rows. Raise it.",
                                 *every, limits::table_rows));
  }
  if (every) return sample_evenly(protocol, *every);
  CurveRows curves = sample_curves(protocol);
  if (curves.accuracy > usual_accuracy) {
    fmt::print(stderr,
               "warning: the rows are limited to about {:g}, so lines between them follow the "
               "controls only to {:.1g} of their size. Choose the spacing with --every.\n",
               most_curve_rows, curves.accuracy);
  }
  return std::move(curves.rows);
}

void write_csv(Draft& draft, const ControlRows& rows) {
  draft.keep(false);
  draft.writing([&] {
    draft.file().resize(0);
    draft.file().write_at(0, controls_csv(rows));
  });
  draft.publish();
}

}  // namespace

Status design_command(const Options& options, const Communicator& ranks) {
  Deck deck = read_deck(options, Needs::protocols, shared_reader(ranks), ranks);
  const std::string only = deck.problems.count() == 0 ? chosen_protocol(deck, options) : "";
  std::optional<Draft> draft;
  if (!options.output.empty() && deck.problems.count() == 0) {
    ranks.on_root([&] { draft.emplace(choose_output(deck, options), options.overwrite); });
  }
  Progress progress(ranks.is_root() && !options.quiet);
  const DesignHooks hooks{.note = progress.listener().note};
  Designs designs;
  design_protocols(deck, ranks, designs, hooks, only);
  ranks.on_root([&] {
    const std::string table = design_summary(deck, designs, only);
    if (draft) write_csv(*draft, rows_to_write(designs.at(only), options.every));
    fmt::print("{}", table);
    if (draft) fmt::print("The controls are in {}\n", options.output.string());
  });
  return Status::done;
}

}  // namespace tumble
