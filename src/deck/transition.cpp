// The `model`, `initial` and `target` sections.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "deck/sections.hpp"

namespace tumble {
namespace {

Swimmer read_swimmer(Section& section) {
  constexpr std::array swimmers{std::pair<const char*, Swimmer>{"rtp", RunAndTumble{}}};
  std::vector<std::string> types;
  types.reserve(swimmers.size());
  for (const auto& [type, swimmer] : swimmers) types.emplace_back(type);
  return swimmers[section.choice("type", types)].second;
}

Trap read_trap(Section section) {
  const double quartic = section.number("quartic", Sign::not_negative, 0);
  section.finish();
  if (quartic > 0) return QuarticTrap{quartic};
  return HarmonicTrap{};
}

Model read_model(Section section) {
  const Swimmer swimmer = read_swimmer(section);
  const double mobility = section.number("mobility", Sign::positive, 1);
  const Trap trap = read_trap(section.section("trap"));
  section.finish();
  return {mobility, trap, swimmer};
}

/// What is not given is as in `earlier`. If there is none, all that has an effect must be given.
Controls read_state(Section section, const Model& model, const std::optional<Controls>& earlier) {
  Controls state;
  bool lacks_swimming_control = false;
  for (const Control& control : model.controls) {  // the speed comes before those that hang on it
    const bool required = !earlier && !(control.idle_at_rest && state[speed] == 0);
    if (required) section.require(control.name, "1");
    if (required && control.idle_at_rest && !section.has(control.name))
      lacks_swimming_control = true;
    const double stand_in = control.idle_at_rest ? 0 : 1;
    state[control] =
        section.number(control.name, control.in_state, earlier ? (*earlier)[control] : stand_in);
  }
  const std::optional<StateFault> fault =
      std::visit([&](const auto& swimmer) { return swimmer.fault_of(state); }, model.swimmer);
  if (fault && state != earlier && !lacks_swimming_control) {
    section.complain(fault->blamed.name, fault->message);
  }
  section.finish();
  return state;
}

}  // namespace

Transition read_transition(Section& top) {
  Model model = read_model(top.section("model"));
  const Controls initial = read_state(top.section("initial"), model, std::nullopt);
  const Controls target = read_state(top.section("target"), model, initial);
  return {std::move(model), initial, target};
}

void require_swimming_controls(const Section& initial, Deck& deck) {
  for (const Control& control : deck.transition.model.controls) {
    if (initial.has(control.name)) continue;
    if (deck.transition.passive() &&
        std::ranges::none_of(deck.protocols, &ProtocolRequest::may_swim))
      return;
    deck.complain({"initial", std::string(control.name)},
                  fmt::format("this key is missing, and the particles swim later. Add, for "
                              "example, '{}: 1'.",
                              control.name));
  }
}

}  // namespace tumble
