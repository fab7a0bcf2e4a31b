// tumble check: prints the deck with all its defaults, and what its run would cost.
#include <fmt/format.h>

#include "app/commands.hpp"
#include "app/progress.hpp"
#include "deck/text.hpp"
#include "numerics/error.hpp"
#include "numerics/progress_stage.hpp"
#include "run/plan.hpp"

namespace tumble {
namespace {

struct Cost {
  double particle_steps = 0;
  double file_bytes = 0;
  std::string details;  ///< as YAML comments
};

/// Without --ranks the job is this one, and it is refused if the PDE does not fit into its memory.
std::string describe_distributed_pde(Deck& deck, const PdePlan& plan, const Options& options,
                                     const Communicator& ranks) {
  if (!options.ranks) const PdeTeams fitting(deck, plan, ranks);
  const std::size_t job = options.ranks.value_or(static_cast<std::size_t>(ranks.size()));
  const RankArray array = plan.array_for(deck, job);
  std::string text;
  for (std::size_t i = 0; i < deck.protocols.size(); ++i) {
    text += fmt::format("#   {}: a first mesh of {}, and about {:.0f} {} steps\n",
                        deck.protocols[i].name, describe_mesh(plan.meshes[i].mesh),
                        plan.meshes[i].steps, plan.meshes[i].implicit ? "implicit" : "explicit");
  }
  return text +
         fmt::format("#   the PDE on {} rank{}: {} of memory for each, and a time of about {}\n",
                     array.size(), array.size() == 1 ? "" : "s",
                     describe_bytes(plan.bytes_on(array)),
                     describe_seconds(plan.seconds() / static_cast<double>(array.size())));
}

Cost cost_of(Deck& deck, const Options& options, const Communicator& ranks,
             const Listener& listener = {}) {
  check_sizes(deck);
  Designs designs;
  design_protocols(deck, ranks, designs, {.listener = listener});
  const Plan plan = make_plan(deck, designs);
  Cost cost{0, plan.file_bytes,
            fmt::format("#   {} frames on {} cells\n", plan.sampling.frames.size(),
                        plan.sampling.grid.cells)};
  if (plan.pde.distributed())
    cost.details += describe_distributed_pde(deck, plan.pde, options, ranks);
  for (const PlannedProtocol& planned : plan.protocols) {
    if (!deck.run_pde || plan.pde.distributed() || !has_own_mesh(deck.transition.model)) break;
    const Resolution mesh = resolution_for(planned.envelope, plan.sampling.grid, mesh_choice(deck));
    const std::string modes =
        deck.transition.model.direction_count()  // then there are no modes to choose
            ? ""
            : fmt::format(", and {}{} modes", mesh.first_modes == mesh.modes ? "" : "up to ",
                          mesh.modes);
    cost.details +=
        fmt::format("#   {}: a mesh of {}{} cells{}\n", planned.request.name,
                    mesh.span && !deck.grid.mesh_cells ? "at least " : "", mesh.cells, modes);
  }
  for (std::size_t i = 0; i < plan.ensembles.size(); ++i) {
    const StepPlan& steps = plan.ensembles[i].plan;
    cost.particle_steps += steps.total_steps * static_cast<double>(deck.particles.count);
    cost.details += fmt::format("#   {}: {:.0f} steps and about {:.3g} {} for each particle\n",
                                deck.protocols[i].name, steps.total_steps, steps.total_flips,
                                deck.transition.model.turns_are_called());
  }
  for (const std::string& warning : plan.warnings) cost.details += "#   warning: " + warning + "\n";
  return cost;
}

/// The cost of a long sweep is estimated from evenly spaced cases.
Cost cost_of_sweep(const Deck& deck, const Options& options, const FileReader& read,
                   const Communicator& ranks) {
  const std::uint64_t cases = deck.sweep->cases();
  constexpr std::uint64_t most_sampled = 50;  // each has to be designed and planned
  const std::uint64_t sampled = std::min(cases, most_sampled);
  const double weight = static_cast<double>(cases) / static_cast<double>(sampled);
  Cost total{0, 0, fmt::format("#   {} cases, of which {} were examined\n", cases, sampled)};
  const ProgressStage stage("cases");
  for (std::uint64_t i = 0; i < sampled; ++i) {
    const std::uint64_t index = i * cases / sampled;
    stage.report(static_cast<double>(i) / static_cast<double>(sampled), WorkLeft::similar,
                 fmt::format("case {}", index));
    try {
      Deck one = sweep_case(deck, index, read);
      const Cost cost = cost_of(one, options, ranks);
      total.particle_steps += weight * cost.particle_steps;
      total.file_bytes += weight * cost.file_bytes;
    } catch (const UsageError&) {
      throw;
    } catch (const InputError& error) {
      for (std::string_view lines = error.what(); !lines.empty();) {
        total.details += fmt::format("#   case {} is impossible: {}\n", index, take_line(lines));
      }
    }
  }
  return total;
}

/// A control that `target` leaves out takes its initial value in each case of a sweep. The printed
/// deck must leave it out too, or it would fix that control at one value.
void leave_out_what_follows_the_sweep(Deck& deck) {
  const Node* target = deck.tree.find("target");
  Model model = deck.transition.model;
  model.set_movable(true);
  for (const Control& control : model.controls) {
    const auto sweeps_it = [&](const SweepAxis& axis) {
      return std::ranges::count(axis.paths, KeyPath{"initial", lowercase(control.name)}) > 0;
    };
    const bool given = target != nullptr && target->find(control.name) != nullptr;
    if (!given && std::ranges::any_of(deck.sweep->axes, sweeps_it))
      deck.settings.remove({"target", std::string(control.name)});
  }
}

}  // namespace

Status check_command(const Options& options, const Communicator& ranks) {
  const FileReader read = shared_reader(ranks);
  Deck deck = read_deck(options, Needs::steady_state, read, ranks);
  std::string report = "# The deck has no protocols, so it is for 'tumble steady' alone.\n";
  if (deck.sweep) check_sizes(deck);
  if (deck.sweep || deck.protocols.empty()) deck.problems.raise();
  if (!deck.protocols.empty()) {
    const Listener listener = printing_listener(ranks.is_root() && !options.quiet);
    const Cost cost = deck.sweep ? cost_of_sweep(deck, options, read, ranks)
                                 : cost_of(deck, options, ranks, listener);
    report = fmt::format("# Cost: {:.3g} particle steps, and a result of up to {:.3g} MB\n{}",
                         cost.particle_steps, cost.file_bytes / 1e6, cost.details);
  }
  if (deck.sweep) leave_out_what_follows_the_sweep(deck);
  if (ranks.is_root()) print_output(deck.settings.yaml() + "\n" + report);
  return Status::done;
}

}  // namespace tumble
