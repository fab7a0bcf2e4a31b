// The `model`, `initial` and `target` sections.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "deck/sections.hpp"
#include "deck/text.hpp"

namespace tumble {
namespace {

/// The swimmers of one `type()` stand together, with one for each of their dimensions in ascending
/// order. The first type is the default, and so is the first dimension of a type.
constexpr auto all_swimmers = std::to_array<Swimmer>({
    RunAndTumble{}, Rotor{2, false}, Rotor{3, false},                  // rtp
    Rotor{2, true}, Rotor{3, true},                                    // abp
    OrnsteinUhlenbeck{1}, OrnsteinUhlenbeck{2}, OrnsteinUhlenbeck{3},  // aoup
});

constexpr bool lists_every_alternative() {
  std::array<bool, std::variant_size_v<Swimmer>> listed{};
  for (const Swimmer& swimmer : all_swimmers) listed[swimmer.index()] = true;
  return std::ranges::count(listed, false) == 0;
}
static_assert(lists_every_alternative(), "Add the new swimmer to `all_swimmers`.");

/// For each type, a model in each of its dimensions. The traps are of no importance.
std::vector<std::vector<Model>> models_by_type() {
  std::vector<std::vector<Model>> types;
  for (const Swimmer& swimmer : all_swimmers) {
    const Model model{.swimmer = swimmer};
    if (types.empty() || types.back()[0].type() != model.type()) types.emplace_back();
    types.back().push_back(model);
  }
  return types;
}

ControlList controls_of_swimmer(const Swimmer& swimmer) {
  return std::visit([](const auto& kind) { return kind.controls(); }, swimmer);
}

/// Reads `model.type` and `model.dimension`. The rest of the model has its defaults.
Model read_swimmer(Section& section) {
  const std::vector<std::vector<Model>> types = models_by_type();
  std::vector<std::string> names(types.size());
  for (std::size_t i = 0; i < types.size(); ++i) names[i] = types[i][0].type();
  const std::vector<Model>& models = types[section.choice("type", names)];
  const std::size_t least = models[0].dimension();
  const std::size_t dimension = section.count("dimension", 1, models.back().dimension(), least);
  if (dimension >= least) return models[dimension - least];
  section.complain(
      "dimension",
      "the direction of an {} cannot turn on a line. Write 2 or 3, or choose rtp or aoup.",
      models[0].type());
  return models[0];
}

/// Complains of each key of a state that is a control only of other swimmers than the model's.
void refuse_controls_of_other_swimmers(Section& section, const Model& model) {
  std::map<std::string_view, std::vector<std::string>> owners;
  for (const std::vector<Model>& models : models_by_type()) {
    for (const Control& control : controls_of_swimmer(models.back().swimmer)) {
      if (!section.has(control.name) || model.has(control)) continue;
      const char* where = models[0].has(control) ? "" : " beyond one dimension";
      owners[control.name].push_back(fmt::format("{}{}", models[0].type(), where));
    }
  }
  for (const auto& [name, types] : owners) {
    section.take(name);
    section.complain(
        name,
        "this is a control of {}, but the model is {} in {}D. Change model.type, or remove it.",
        fmt::join(types, " and of "), model.type(), model.dimension());
  }
}

/// What else has that name, in a place where a control may stand; null if nothing has.
const char* other_meaning(const std::string& name) {
  for (const Swimmer& swimmer : all_swimmers) {
    if (std::ranges::count(controls_of_swimmer(swimmer), name, &Control::name) > 0)
      return "a control of the swimmers";
  }
  if (is_one_of(name, {"type", "duration", "response_time"}) || name.ends_with("_range") ||
      name.ends_with("_max_slope"))
    return "a key of a protocol";
  if (name == "skip") return "a word for a table's columns";
  if (is_one_of(name, {"direction", "x_edges", "y_edges", "r_edges", "control_time"}))
    return "an axis of the result";
  return nullptr;
}

void check_names(Section& section, const PotentialTrap& trap) {
  std::map<std::string, std::string_view> seen;
  for (const Control& control : trap.controls()) {
    const std::string name = lowercase(control.name);
    if (control.name == "t" || name == "time") {
      section.complain("potential",
                       "the name '{}' stands for the time, on which a potential depends only "
                       "through its controls. Name one, and let it vary in a 'formula' protocol.",
                       control.name);
    } else if (const char* meaning = other_meaning(name)) {
      section.complain("potential", "the name '{}' collides with {}. Choose another name.",
                       control.name, meaning);
    } else if (const auto [other, is_new] = seen.emplace(name, control.name); !is_new) {
      section.complain("potential",
                       "the name '{}' collides with '{}', since keys may be in any letter case. "
                       "Rename one of them.",
                       control.name, other->second);
    }
  }
}

/// Throws DeckError if a potential cannot be read, as the rest of the deck depends on its names.
Trap read_trap(Section section, std::size_t dimension, const Problems& problems) {
  if (section.take("potential") == nullptr) {
    const double quartic = section.number("quartic", Sign::not_negative, 0);
    section.finish();
    if (quartic > 0) return QuarticTrap{quartic};
    return HarmonicTrap{};
  }
  const std::size_t faults = problems.count();
  if (section.take("quartic") != nullptr)
    section.complain(
        "quartic", "a potential is the whole trap. Write this term into it, and remove this key.");
  const std::string formula = section.text("potential");
  Trap trap;
  try {
    if (!trim(formula).empty())
      check_names(section, trap.emplace<PotentialTrap>(formula, dimension));
  } catch (const InputError& error) {
    section.complain("potential", error.what());
  }
  section.finish();
  if (problems.count() > faults) problems.raise();
  return trap;
}

/// The message for a potential's control that `initial` lacks.
std::string why_no_value(const Control& control) {
  const std::string name = lowercase(control.name);
  const bool is_known = is_one_of(name, {"pi", "x", "y", "z", "r"});
  const std::string hint = is_known      ? fmt::format(", as by writing {}", name)
                           : name == "e" ? ", as by writing exp(...)"
                                         : "";
  return fmt::format(
      "the potential has the name '{0}', which has no value. Add, for example, '{0}: 1', or mend "
      "the formula{1}.",
      control.name, hint);
}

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

void find_steady_scales(Deck& deck) {
  const auto& [model, initial, target] = deck.transition;
  deck.scales = scales_of(deck.transition);
  if (model.potential() == nullptr) return;
  for (const auto& [name, state] : {std::pair{"initial", initial}, {"target", target}}) {
    if (state[diffusivity] == 0)
      return deck.complain(
          {name, "diffusivity"},
          "a potential needs a positive diffusivity in both states. Give a small one.");
    try {
      (state == initial ? deck.scales.initial : deck.scales.target).require_to_exist();
    } catch (const InputError& error) {
      return deck.complain({"model", "trap", "potential"},
                           fmt::format("with the {} controls, {}", name, error.what()));
    }
    if (initial == target) return;
  }
}

void drop_unused_center(Deck& deck) {
  auto& [model, initial, target] = deck.transition;
  const bool driven = std::ranges::any_of(
      deck.protocols, [](const ProtocolRequest& request) { return request.drives[center]; });
  const std::size_t count = model.controls.size();
  model.set_movable(driven || initial[center] != 0 || target[center] != 0);
  if (model.controls.size() != count) deck.scales = scales_of(deck.transition);
}

}  // namespace tumble
