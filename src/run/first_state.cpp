#include "run/first_state.hpp"

#include <fmt/format.h>

#include <cmath>

#include "pde/discretisation.hpp"
#include "run/plan.hpp"

namespace tumble {
namespace {

/// Whether swimmers stay in their first wells for longer than a run can wait.
bool wells_keep_swimmers(const Envelope& envelope) {
  return envelope.protocol().transition().initial[speed] != 0 &&
         envelope.initial_wells().size() > 1 && envelope.settling_time() == HUGE_VAL;
}

/// The PDE's steady state if there is one of use, and otherwise Boltzmann's distribution.
InitialDistribution steady_distribution(const Deck& deck, const Envelope& hold) {
  constexpr double useless_error = 0.2;  // a guess is then no worse
  constexpr double visible_error = 0.1;  // as a part of the particles' sampling error
  std::optional<SteadyHistogram> steady;
  if (deck.transition.initial[speed] != 0 && why_no_pde(hold, mesh_choice(deck)).empty())
    steady = make_pde_method(hold.model())->steady_histogram(hold, mesh_choice(deck));
  if (steady && steady->error < useless_error) {
    const bool shows =
        steady->error > visible_error / std::sqrt(static_cast<double>(deck.particles.count));
    return {std::move(steady->histogram), true, shows ? doubt_on_shares(hold, steady->error) : ""};
  }
  InitialDistribution start = boltzmann_start(hold);
  if (start.steady || hold.settling_time() < HUGE_VAL) return start;
  start.doubt =
      "No PDE of a modest size gives it, and they take longer to cross this potential than they "
      "are given.";
  if (wells_keep_swimmers(hold)) {
    start.doubt += fmt::format(
        " The shares of {} are a guess: they stay near Boltzmann's, at the temperature of a "
        "passive particle that spreads as much.",
        describe_wells(hold.model(), hold.initial_wells()));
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
      describe_wells(envelope.model(), envelope.initial_wells()),
      mesh_error < 0.1 ? fmt::format(" to better than about {:.1g}", mesh_error) : "");
}

std::string doubt_on_wells(const Envelope& envelope) {
  if (envelope.found_all_wells()) return {};
  return "the potential is too intricate to rule out wells far from the ensemble, and any that are "
         "there are left out. Write it with fewer terms that cancel, or add a steeper wall.";
}

std::shared_ptr<const InitialDistribution> choose_start(const Deck& deck,
                                                        std::vector<std::string>& warnings) {
  const Model& model = deck.transition.model;
  if (model.single_well()) return nullptr;
  auto start = std::make_shared<const InitialDistribution>(std::visit(
      [&](const SteadyStart&) { return steady_distribution(deck, Envelope(deck.scales.initial)); },
      model.start));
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
