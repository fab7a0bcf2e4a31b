// The `model.trap` section, and what a potential asks of the states.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "deck/sections.hpp"
#include "deck/text.hpp"

namespace tumble {
namespace {

/// What else has that name, in a place where a control may stand; null if nothing has.
const char* other_meaning(const std::string& name) {
  if (is_swimmer_control(name)) return "a control of the swimmers";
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
    std::string fault;
    if (control.name == "t" || name == "time") {
      fault =
          "stands for the time, on which a potential depends only through its controls. Name one, "
          "and let it vary in a 'formula' protocol";
    } else if (const char* meaning = other_meaning(name)) {
      fault = fmt::format("collides with {}. Choose another name", meaning);
    } else if (const auto [other, is_new] = seen.emplace(name, control.name); !is_new) {
      fault = fmt::format(
          "collides with '{}', since keys may be in any letter case. Rename one of them",
          other->second);
    }
    if (!fault.empty())
      section.complain("potential", fmt::format("the name '{}' {}.", control.name, fault));
  }
}

}  // namespace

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
