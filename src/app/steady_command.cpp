// tumble steady: the steady state of the initial controls, and the phase diagram.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/commands.hpp"
#include "app/progress.hpp"
#include "app/text_table.hpp"
#include "numerics/progress_stage.hpp"
#include "output/partial_file.hpp"
#include "run/phase_diagram.hpp"
#include "run/steady_record.hpp"
#include "run/stopwatch.hpp"

namespace tumble {
namespace {

std::string describe(const Group& steady, const Model& model) {
  std::vector<TextRow> rows;
  if (steady.attributes.contains("phase"))
    rows.push_back({"phase", steady.attribute<std::string>("phase")});
  if (!model.symmetric())
    rows.push_back(
        {"mean position",
         fmt::format("{:.9g}", fmt::join(steady.values<double>("mean_position"), ", "))});
  for (const char* name : {"kappa", "lambda", "variance"}) {
    if (!steady.attributes.contains(name)) continue;
    rows.push_back({name, fmt::format("{:.12g}", steady.attribute<double>(name))});
  }
  if (steady.has_dataset("moments")) {
    const std::vector<double>& moments = steady.values<double>("moments");
    // A propulsion that is +1 or -1 is written sigma, as in the paper.
    rows.push_back({model.direction_count() == 2 ? "<sigma x>" : "<e . x>",
                    fmt::format("{:.12g}", moments[1])});
    rows.push_back(
        {model.dimension() == 1 ? "<x^4>" : "<r^4>", fmt::format("{:.12g}", moments[4])});
  }
  return format_table(rows);
}

}  // namespace

Status steady_command(const Options& options, const Communicator& ranks) {
  const Stopwatch clock;
  Deck deck = read_deck(options, Needs::steady_state, shared_reader(ranks), ranks);
  deck.problems.raise();
  const std::filesystem::path result = choose_output(deck, options);
  std::optional<PartialFile> partial;
  ranks.on_root([&] { partial.emplace(result, options.overwrite); });

  std::optional<Group> diagram;
  if (deck.phase_diagram)
    diagram = phase_diagram_record(*deck.phase_diagram, deck.transition, ranks);
  Group root = [&] {
    const ProgressStage stage("steady state");
    return steady_record(deck, ranks, printing_listener(ranks.is_root() && !options.quiet));
  }();
  ranks.on_root([&] {
    const ProgressStage stage("writing the result");
    if (diagram) root.groups.push_back(std::move(*diagram));
    root.add_group("timing").attributes["total"] = clock.seconds();
    partial->publish(root);
    print_output(fmt::format("{}\n{}The result is in {}\n",
                             describe(root.group("steady"), deck.transition.model),
                             deck.sweep ? sweep_is_left_out : "", result.string()));
  });
  return Status::done;
}

}  // namespace tumble
