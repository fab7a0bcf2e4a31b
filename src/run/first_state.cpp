#include "run/first_state.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "pde/steady_states.hpp"
#include "run/plan.hpp"

namespace tumble {
namespace {

/// In the plane each rank solves for itself, so that the particles do not depend on the number of
/// ranks. So the mesh is of a modest size, and it is done only if they would
/// relax too slowly.
std::optional<SteadyHistogram> distribution_by_pde(const Deck& deck, const Envelope& hold) {
  const auto& [model, initial, target] = deck.transition;
  if (initial[speed] == 0 || !why_no_pde(hold, mesh_choice(deck)).empty()) return std::nullopt;
  if (!has_plane_pde(model)) return initial_distribution(hold, mesh_choice(deck));
  constexpr double most_local_times = 25;
  constexpr double most_unknowns = 5e5;
  if (hold.pilot()->settling_time() * hold.pilot()->initial_curvatures().curvature <=
      most_local_times)
    return std::nullopt;
  // Along each axis, which leaves about a cell for each detail.
  constexpr double most_coarsening = 2;
  PlaneMesh mesh = first_mesh(hold, {});
  const double coarsening = std::sqrt(std::max(1.0, mesh.unknowns() / most_unknowns));
  if (coarsening > most_coarsening) return std::nullopt;
  for (Lattice::Axis& axis : mesh.axes)
    axis.cells = static_cast<std::size_t>(static_cast<double>(axis.cells) / coarsening);
  return plane_distribution(model, initial, mesh);
}

/// Whether swimmers stay in their first wells for longer than a run can wait.
bool wells_keep_swimmers(const Envelope& envelope) {
  const PilotEstimates* pilot = envelope.pilot();
  return pilot != nullptr && envelope.protocol().transition().initial[speed] != 0 &&
         pilot->first_wells().size() > 1 && pilot->settling_time() == HUGE_VAL;
}

InitialDistribution start_in(const Deck& deck, const Envelope& hold) {
  constexpr double useless_error = 0.2;  // a guess is then no worse
  if (std::optional<SteadyHistogram> steady = distribution_by_pde(deck, hold);
      steady && steady->error < useless_error) {
    const bool shows = steady->error > 0.1 / std::sqrt(static_cast<double>(deck.particles.count));
    return {std::move(steady->histogram), true, shows ? doubt_on_shares(hold, steady->error) : ""};
  }
  InitialDistribution start = boltzmann_start(hold);
  if (start.steady || hold.pilot()->settling_time() < HUGE_VAL) return start;
  start.doubt =
      "No PDE of a modest size gives it, and they take longer to cross this potential than they "
      "are given.";
  if (wells_keep_swimmers(hold)) {
    start.doubt += fmt::format(
        " The shares of {} are a guess: they stay near Boltzmann's, at the temperature of a "
        "passive particle that spreads as much.",
        describe_wells(hold.model(), hold.pilot()->first_wells()));
  }
  start.doubt +=
      " Lower the barriers, or start at rest and let the protocol switch the swimming on.";
  return start;
}

}  // namespace

std::string doubt_on_shares(const Envelope& envelope, double mesh_error) {
  if (!(mesh_error > noticeable_error) || !wells_keep_swimmers(envelope)) return {};
  return fmt::format(
      "The shares of {} are not known{}: the PDE's steady state has not converged, and swimmers "
      "pass between them too seldom to check it.",
      describe_wells(envelope.model(), envelope.pilot()->first_wells()),
      mesh_error < 0.1 ? fmt::format(" to better than about {:.1g}", mesh_error) : "");
}

std::string doubt_on_wells(const Envelope& envelope) {
  if (envelope.pilot() == nullptr || envelope.pilot()->found_all_wells()) return {};
  return "the potential is too intricate to rule out wells far from the ensemble, and any that are "
         "there are left out. Write it with fewer terms that cancel, or add a steeper wall.";
}

std::shared_ptr<const InitialDistribution> choose_start(const Deck& deck,
                                                        std::vector<std::string>& warnings) {
  const auto& [model, initial, target] = deck.transition;
  if (model.potential() == nullptr) return nullptr;
  const Protocol hold = holding(model, initial);
  auto start = std::make_shared<const InitialDistribution>(start_in(deck, Envelope(hold, 0)));
  if (!start->doubt.empty())
    warnings.push_back("the particles may not start in their steady state. " + start->doubt);
  return start;
}

void blaming_potential(Deck& deck, const std::function<void()>& work) {
  try {
    work();
  } catch (const DeckError&) {
    throw;  // it has its place already
  } catch (const InputError& error) {
    if (deck.transition.model.potential() == nullptr) throw;
    deck.complain({"model", "trap", "potential"}, error.what());
    deck.problems.raise();
  }
}

}  // namespace tumble
