// The `model`, `initial` and `target` sections.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "deck/sections.hpp"
#include "deck/text.hpp"

namespace tumble {
namespace {

Model read_model(Section section, const Problems& problems) {
  const Model swimming = read_swimmer(section);
  Model model{section.number("mobility", Sign::positive, 1),
              read_trap(section.section("trap"), swimming.dimension(), problems), swimming.swimmer};
  section.finish();
  model.set_movable(true);  // until the protocols have been read
  return model;
}

/// Complains of the controls of the built-in traps, if a potential does not use their names.
void refuse_controls_of_other_traps(Section& section, const Model& model) {
  for (const Control& control : {stiffness, center}) {
    const auto is_named_so = [&](const Control& own) {
      return lowercase(own.name) == control.name;
    };
    if (std::ranges::any_of(model.controls, is_named_so) || !section.has(control.name)) continue;
    section.take(control.name);
    section.complain(control.name,
                     "the potential is the whole trap, and does not have this name. Write it into "
                     "the formula, or remove it.");
  }
}

/// A control that is not given keeps its `earlier` value. If there is no earlier state, every
/// control that has an effect must be given.
Controls read_state(Section section, const Model& model, const std::optional<Controls>& earlier) {
  refuse_controls_of_other_traps(section, model);
  refuse_controls_of_other_swimmers(section, model);
  const bool has_potential = model.potential() != nullptr;
  Controls state;
  bool lacks_swimming_control = false;
  for (const Control& control : model.controls) {  // the speed comes before those of turning
    const bool required =
        !earlier && !control.optional && !(control.idle_at_rest() && state[speed] == 0);
    const bool of_potential =
        has_potential && std::ranges::count(model.trap_controls(), control) > 0;
    if (required && of_potential && section.present() && !section.has(control.name)) {
      section.complain(control.name, why_no_value(control));
    } else if (required) {
      section.require(control.name, "1");
    }
    if (required && control.idle_at_rest() && !section.has(control.name))
      lacks_swimming_control = true;
    const double stand_in = control.optional || control.turning == Turning::rate ? 0 : 1;
    state[control] =
        section.number(control.name, control.in_state, earlier ? (*earlier)[control] : stand_in);
  }
  const std::optional<StateFault> fault =
      std::visit([&](const auto& swimmer) { return swimmer.fault_of(state); }, model.swimmer);
  // A potential needs diffusion in any case, which `find_steady_scales` reports.
  if (fault && state != earlier && !has_potential && !lacks_swimming_control) {
    section.complain(fault->blamed.name, fault->message);
  }
  section.finish();
  return state;
}

}  // namespace

Transition read_transition(Section& top, const Problems& problems) {
  Model model = read_model(top.section("model"), problems);
  const Controls initial = read_state(top.section("initial"), model, std::nullopt);
  const Controls target = read_state(top.section("target"), model, initial);
  return {std::move(model), initial, target};
}

void require_swimming_controls(const Section& initial, Deck& deck) {
  for (const Control& control : deck.transition.model.controls) {
    if (control.optional || initial.has(control.name)) continue;
    const auto may_swim = [](const ProtocolRequest& request) { return request.drives[speed]; };
    if (deck.transition.passive() && std::ranges::none_of(deck.protocols, may_swim)) return;
    deck.complain({"initial", std::string(control.name)},
                  fmt::format("this key is missing, and the particles swim later. Add, for "
                              "example, '{}: 1'.",
                              control.name));
  }
}

}  // namespace tumble
