// tumble design: designs the protocols without simulating them, and prints or writes them.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "app/commands.hpp"
#include "app/progress.hpp"
#include "app/text_table.hpp"
#include "deck/limits.hpp"
#include "deck/text.hpp"
#include "exact/solution.hpp"
#include "model/methods.hpp"
#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"
#include "output/partial_file.hpp"
#include "output/protocol_record.hpp"
#include "protocol/sampling.hpp"
#include "run/designs.hpp"
#include "run/file_header.hpp"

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
  if (std::ranges::count(names, options.protocol) == 0) {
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
    return progress_clock() > usable * (done + 1) / searches;
  };
}

ControlRows rows_to_write(const Protocol& protocol, std::optional<double> every) {
  if (every && protocol.begin(protocol.last_piece()) / *every > limits::table_rows) {
    throw InputError(fmt::format("--every: {} gives more than the limit of {} rows. Raise it.",
                                 *every, limits::table_rows));
  }
  if (every) return sample_evenly(protocol, *every);
  CurveRows curves = sample_curves(protocol);
  if (curves.accuracy > usual_accuracy) {
    print_message(
        fmt::format("warning: the rows are limited to about {:g}, so lines between them follow the "
                    "controls only to {:.1g} of their size. Choose the spacing with --every.",
                    most_curve_rows, curves.accuracy));
  }
  return std::move(curves.rows);
}

void write_csv(PartialFile& partial, const ControlRows& rows) {
  partial.keep(false);
  partial.writing([&] {
    partial.file().resize(0);
    partial.file().write_at(0, controls_csv(rows));
  });
  partial.publish();
}

/// The files that the options name: one protocol as CSV, and any number as HDF5.
struct DesignFiles {
  std::optional<PartialFile> csv;
  std::optional<PartialFile> hdf5;
};

/// Writes the protocol named `only`, or all if that is empty. An entry of `commands` replaces the
/// design of the same name. Returns the lines that tell the user where the files are.
std::string write_designs(DesignFiles& files, const Deck& deck, const Options& options,
                          const Designs& designs, const Designs& commands, const std::string& only,
                          const Communicator& ranks) {
  if (!files.csv && !files.hdf5) return {};
  const ProgressStage stage("writing the controls");
  Group root = file_header(deck, "design", ranks);
  root.attributes["commanded"] = std::int64_t{options.commanded ? 1 : 0};
  Group& protocols = root.add_group("protocols");
  for (const ProtocolRequest& request : deck.protocols) {
    if (!only.empty() && request.name != only) continue;
    const Protocol& protocol = designs.at(request.name);
    const ControlRows rows = rows_to_write(
        commands.contains(request.name) ? commands.at(request.name) : protocol, options.every);
    if (files.csv) write_csv(*files.csv, rows);
    if (!files.hdf5) continue;
    Group& group = protocols.add_group(request.name);
    group.attributes = {{"type", std::string(request.kind().type)},
                        {"duration", protocol.duration()}};
    if (methods_for(deck.transition.model).exact)
      group.attributes["mean_work"] = total_mean_work(protocol);
    add_control_rows(group, rows);
  }
  if (files.hdf5) files.hdf5->publish(root);
  std::string places;
  for (const std::filesystem::path& path : {options.output, options.hdf5}) {
    if (path.empty()) continue;
    places += fmt::format("The {} in {}\n", options.commanded ? "command is" : "controls are",
                          path.string());
  }
  return places;
}

}  // namespace

Status design_command(const Options& options, const Communicator& ranks) {
  Deck deck = read_deck(options, Needs::protocols, shared_reader(ranks), ranks);
  const std::string only = deck.problems.count() == 0 ? chosen_protocol(deck, options) : "";
  DesignFiles files;
  ranks.on_root([&] {  // opened now, so that a fault shows before a long design
    if (deck.problems.count() > 0) return;
    if (!options.output.empty()) files.csv.emplace(choose_output(deck, options), options.overwrite);
    if (!options.hdf5.empty())
      files.hdf5.emplace(choose_output(deck, {.output = options.hdf5}), options.overwrite);
  });
  Designs designs;
  Designs commands;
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
    return stopped_early(
        "Stopped early: --walltime was up before a protocol was confirmed. Allow more time or "
        "more ranks, or use 'tumble run', which can resume a design.",
        ranks);
  }
  interrupt_when(nullptr);
  ranks.on_root([&] {
    const std::string table = design_summary(deck, designs, only, remarks);
    print_output(table + write_designs(files, deck, options, designs, commands, only, ranks));
  });
  return Status::done;
}

}  // namespace tumble
