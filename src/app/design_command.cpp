// tumble design: designs the protocols without simulating them, and prints or writes them.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "app/commands.hpp"
#include "app/design_files.hpp"
#include "app/progress.hpp"
#include "app/text_table.hpp"
#include "deck/text.hpp"
#include "exact/solution.hpp"
#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"
#include "run/designs.hpp"

namespace tumble {
namespace {

/// The protocol that --protocol names or, for a CSV file, the only one. Empty for all.
std::string chosen_protocol(const Deck& deck, const Options& options) {
  std::vector<std::string> names;
  for (const ProtocolRequest& request : deck.protocols) names.push_back(request.name);
  if ((options.every || options.commanded) && options.output.empty() && options.hdf5.empty()) {
    throw InputError(fmt::format("{}: it is for the CSV file. Name that with -o, or use --hdf5.",
                                 options.every ? "--every" : "--command"));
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

std::string design_summary(Deck& deck, const Designs& designs, const std::string& only,
                           std::map<std::string, std::string> remarks) {
  std::vector<TextRow> rows{{"protocol", "type", "duration", range_heading(deck), "mean work"}};
  std::string notes;
  // The work is that in the harmonic part of the trap, which a user's potential does not have.
  const bool has_harmonic_part = deck.transition.model.potential() == nullptr;
  const ProgressStage stage("mean work");
  for (const ProtocolRequest& request : deck.protocols) {
    if (!only.empty() && request.name != only) continue;
    const Protocol& protocol = designs.at(request.name);
    const Range used = protocol.range(shown_control(deck));
    blaming_protocol(deck, request.name, [&] {
      rows.push_back({request.name, std::string(request.kind().type),
                      fmt::format("{:.9g}", protocol.duration()), format_range(used, 9),
                      has_harmonic_part ? fmt::format("{:.9g}", total_mean_work(protocol)) : "-"});
    });
    if (!request.kind().searched) continue;
    notes += fmt::format("{} is the best protocol found, not a proven optimum.{}\n", request.name,
                         remarks[request.name]);
  }
  deck.problems.raise();
  if (!has_harmonic_part) {
    notes += "In a potential the mean work needs a solver, as 'tumble run' has.\n";
  } else if (!deck.transition.model.linear_force()) {
    notes += "The table's mean work is that in the harmonic trap.\n";
  }
  if (deck.sweep) notes += sweep_is_left_out;
  return format_table(rows) + (notes.empty() ? "" : "\n") + notes;
}

/// Returns the test for whether the current optimisation is out of time. All get equal parts of the
/// walltime, after a reserve in which to verify the last one and to write the files.
std::function<bool()> sharing_walltime(const Options& options, const Deck& deck,
                                       const std::string& only, const Designs& designs) {
  if (!options.stop.walltime) return [] { return false; };
  constexpr double reserved_share = 0.2;
  constexpr double longest_reserve = 120;  // seconds; one more is kept for the program's exit
  const double walltime = *options.stop.walltime;
  const double usable = walltime - std::min(reserved_share * walltime, longest_reserve) - 1;
  return [&, usable] {
    double searches = 0;
    double done = 0;
    for (const ProtocolRequest& request : deck.protocols) {
      const bool wanted = only.empty() || request.name == only || designs.contains(request.name);
      searches += request.kind().searched && wanted ? 1 : 0;
      done += request.kind().searched && designs.contains(request.name) ? 1 : 0;
    }
    return seconds_since_launch() > usable * (done + 1) / searches;
  };
}

}  // namespace

Status design_command(const Options& options, const Communicator& ranks) {
  Deck deck = read_deck(options, Needs::protocols, shared_reader(ranks), ranks);
  const std::string only = deck.problems.count() == 0 ? chosen_protocol(deck, options) : "";
  std::optional<DesignFiles> files;
  if (deck.problems.count() == 0) ranks.on_root([&] { files.emplace(deck, options); });
  Designs designs;
  std::map<std::string, Protocol> commands;
  std::map<std::string, std::string> remarks;
  try {
    stop_on(options.stop, ranks.size());
    const DesignHooks hooks{
        .listener = printing_listener(ranks.is_root() && !options.quiet),
        .out_of_time = sharing_walltime(options, deck, only, designs),
        .remark = [&](const std::string& name, const std::string& text) { remarks[name] = text; },
        .commanded =
            [&](const std::string& name, const Protocol& protocol) {
              if (options.commanded) commands.insert_or_assign(name, protocol);
            }};
    design_protocols(deck, ranks, designs, hooks, only);
  } catch (const Interrupted&) {
    if (ranks.is_root())
      print_output(
          "Stopped early: --walltime was up before a protocol was confirmed. Allow more time or "
          "more ranks, or use 'tumble run', which can resume a design.\n");
    return Status::stopped;
  }
  interrupt_when(nullptr);
  ranks.on_root([&] {
    const std::string table = design_summary(deck, designs, only, remarks);
    const std::string places = files.value().write(designs, commands, only, ranks);
    print_output(table + places);
  });
  return Status::done;
}

}  // namespace tumble
