#include "run/first_state.hpp"

#include <fmt/format.h>

#include "pde/steady_states.hpp"
#include "run/plan.hpp"

namespace tumble {

std::shared_ptr<const Start> choose_start(const Deck& deck, std::vector<std::string>& warnings) {
  const auto& [model, initial, target] = deck.transition;
  if (model.potential() == nullptr) return nullptr;
  const Protocol hold = holding(model, initial);
  const Envelope envelope(hold, 0);
  if (initial[speed] > 0 && why_no_pde(envelope, mesh_choice(deck)).empty())
    return std::make_shared<const Start>(Start{initial_law(envelope, mesh_choice(deck)), true});
  if (initial[speed] > 0 && envelope.scouting()->settling_time() == HUGE_VAL) {
    warnings.emplace_back(
        "the particles may not start in their steady state. There is no PDE to give it, and they "
        "take longer to cross this potential than they are given. "
        "The shares of its wells stay near Boltzmann's, at the temperature of a passive particle "
        "that spreads as much.");
  }
  return std::make_shared<const Start>(boltzmann_start(envelope));
}

void blaming_potential(Deck& deck, const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    if (deck.transition.model.potential() == nullptr) throw;
    deck.complain({"model", "trap", "potential"}, error.what());
    deck.problems.raise();
  }
}

}  // namespace tumble
