#include "run/first_state.hpp"

#include <fmt/format.h>

#include "pde/steady_states.hpp"
#include "run/plan.hpp"

namespace tumble {
namespace {

/// In the plane each rank solves for itself, so that the particles do not depend on the number of
/// ranks. So the mesh is the default one and of a modest size, and it is done only if they would
/// relax too slowly.
std::optional<Histogram> law_by_pde(const Deck& deck, const Envelope& hold) {
  const auto& [model, initial, target] = deck.transition;
  if (initial[speed] == 0 || !why_no_pde(hold, mesh_choice(deck)).empty()) return std::nullopt;
  if (!has_plane_pde(model)) return initial_law(hold, mesh_choice(deck));
  constexpr double most_local_times = 25;
  constexpr double most_unknowns = 5e5;
  if (hold.scouting()->settling_time() * hold.scouting()->first_terrain().curvature <=
      most_local_times)
    return std::nullopt;
  const PlaneMesh mesh = first_mesh(hold, {});
  if (mesh.unknowns() > most_unknowns) return std::nullopt;
  return plane_law(model, initial, mesh);
}

}  // namespace

std::shared_ptr<const Start> choose_start(const Deck& deck, std::vector<std::string>& warnings) {
  const auto& [model, initial, target] = deck.transition;
  if (model.potential() == nullptr) return nullptr;
  const Protocol hold = holding(model, initial);
  const Envelope envelope(hold, 0);
  if (std::optional<Histogram> law = law_by_pde(deck, envelope))
    return std::make_shared<const Start>(Start{std::move(*law), true});
  if (initial[speed] > 0 && envelope.scouting()->settling_time() == HUGE_VAL) {
    warnings.emplace_back(
        "the particles may not start in their steady state. No PDE of a modest size gives it, and "
        "they take longer to cross this potential than they are given. The shares of its wells "
        "stay near Boltzmann's, at the temperature of a passive particle that spreads as much.");
  }
  return std::make_shared<const Start>(boltzmann_start(envelope));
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
