// The `model`, `initial` and `target` sections.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "deck/sections.hpp"
#include "deck/text.hpp"
#include "deck/trap.hpp"

namespace tumble {
namespace {

struct SwimmerType {
  const char* name;
  std::size_t least_dimension;
  Swimmer (*in_dimension)(std::size_t);
};

constexpr std::array swimmer_types{
    SwimmerType{"rtp", 1,
                [](std::size_t d) {
                  return d == 1 ? Swimmer(RunAndTumble{}) : Rotor{d, false};
                }},
    SwimmerType{"abp", 2,
                [](std::size_t d) {
                  return Swimmer(Rotor{d, true});
                }},
    SwimmerType{"aoup", 1, [](std::size_t d) { return Swimmer(OrnsteinUhlenbeck{d}); }}};

Swimmer read_swimmer(Section& section) {
  std::vector<std::string> names;
  names.reserve(swimmer_types.size());
  for (const SwimmerType& type : swimmer_types) names.emplace_back(type.name);
  const SwimmerType& type = swimmer_types[section.choice("type", names)];
  const std::size_t dimension = section.count("dimension", 1, 3, type.least_dimension);
  if (dimension < type.least_dimension) {
    section.complain(
        "dimension",
        fmt::format(
            "the direction of an {} cannot turn on a line. Write 2 or 3, or choose rtp or aoup.",
            type.name));
  }
  return type.in_dimension(std::max(dimension, type.least_dimension));
}

Model read_model(Section section, const Problems& problems) {
  const Swimmer swimmer = read_swimmer(section);
  const double mobility = section.number("mobility", Sign::positive, 1);
  const std::size_t dimension = Model{1, {}, swimmer}.dimension();
  const Trap trap = read_trap(section.section("trap"), dimension, problems);
  section.finish();
  Model model{mobility, trap, swimmer};
  model.set_movable(true);  // until the protocols have been read
  return model;
}

/// Says so if a key is the control of another swimmer or trap.
void refuse_foreign_controls(Section& section, const Model& model) {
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
  std::map<std::string_view, std::vector<std::string>> owners;
  for (const SwimmerType& type : swimmer_types) {
    const ControlList fewest = Model{1, {}, type.in_dimension(type.least_dimension)}.controls;
    for (const Control& control : Model{1, {}, type.in_dimension(3)}.controls) {
      if (control == stiffness || !section.has(control.name) || model.has(control)) continue;
      owners[control.name].push_back(type.name + std::string(std::ranges::count(fewest, control) > 0
                                                                 ? ""
                                                                 : " beyond one dimension"));
    }
  }
  for (const auto& [name, types] : owners) {
    section.take(name);
    section.complain(
        name,
        fmt::format(
            "this is a control of {}, but the model is {} in {}D. Change model.type, or remove it.",
            fmt::join(types, " and of "), model.type(), model.dimension()));
  }
}

/// What is not given is as in `earlier`. If there is none, all that has an effect must be given.
Controls read_state(Section section, const Model& model, const std::optional<Controls>& earlier) {
  refuse_foreign_controls(section, model);
  Controls state;
  bool lacks_swimming_control = false;
  for (const Control& control : model.controls) {  // the speed comes before those that hang on it
    const bool required =
        !earlier && !control.optional && !(control.idle_at_rest() && state[speed] == 0);
    const bool of_potential =
        model.potential() != nullptr && std::ranges::count(model.trap_controls(), control) > 0;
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
  if (fault && state != earlier && model.potential() == nullptr && !lacks_swimming_control) {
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
