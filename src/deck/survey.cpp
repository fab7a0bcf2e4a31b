#include "deck/survey.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "deck/deck.hpp"
#include "design/kinds.hpp"

namespace tumble {
namespace {

/// It has every section, and is off the centre so that the grid has all its keys. What it lacks
/// does no harm, as the reader goes on after a fault.
Declarations declared_for(const std::string& model) {
  std::string text = fmt::format("model: {{{}}}\n", model);
  text += R"(
initial: {center: 1, speed: 1}
sweep: {any_name: &values {from: 1, to: 2, count: 2}}
phase_diagram: {kappa: *values, lambda: *values, points: [{}]}
protocols:
)";
  for (const ProtocolKind& kind : protocol_kinds())
    text += fmt::format("  {0}: {{type: {0}}}\n", kind.type);
  const auto read = [&](const std::filesystem::path&, std::size_t) { return text; };
  return load_deck("survey", {}, Needs::steady_state, read).settings.declared;
}

KnownKey& place_of(KnownKey& top, const KeyPath& path) {
  KnownKey* key = &top;
  for (auto end = path.begin(); end != path.end();) {
    const KeyPath part(path.begin(), ++end);
    const auto found = std::ranges::find(key->below, part, &KnownKey::path);
    key = found != key->below.end() ? &*found : &key->below.emplace_back(KnownKey{part});
  }
  return *key;
}

void widen(Form& form, const Form& other) {
  if (form.kind == Form::Kind::map) form = other;
  form.sign = std::min(form.sign, other.sign);
  form.least = std::min(form.least, other.least);
  form.most = std::max(form.most, other.most);
  if (form.fallback != other.fallback) form.fallback.clear();
  for (const std::string& word : other.words) {
    if (std::ranges::count(form.words, word) == 0) form.words.push_back(word);
  }
}

}  // namespace

KnownKey survey_keys(bool with_potentials) {
  KnownKey top;
  for (const auto& [path, form] : declared_for("").forms) widen(place_of(top, path).form, form);
  const std::vector<std::string> swimmers = place_of(top, {"model", "type"}).form.words;
  std::vector<std::string> traps{""};
  if (with_potentials) traps.emplace_back("potential: stiffness*(x - center)^2 + any_name*x");

  std::vector<Declarations> all;
  for (const std::string& swimmer : swimmers) {
    for (const int dimension : {1, 2}) {
      for (const std::string& trap : traps) {
        all.push_back(declared_for(
            fmt::format("type: {}, dimension: {}, trap: {{{}}}", swimmer, dimension, trap)));
        for (const auto& [path, form] : all.back().forms) widen(place_of(top, path).form, form);
      }
    }
  }
  for (const KeyPath& path : all[0].required) {
    place_of(top, path).required = std::ranges::all_of(
        all, [&](const Declarations& one) { return std::ranges::count(one.required, path) > 0; });
  }
  // What the reader takes in place of these is another key's value, or only lets it go on.
  for (const char* state : {"initial", "target"}) {
    for (KnownKey& control : place_of(top, {state}).below) control.form.fallback.clear();
  }
  return top;
}

}  // namespace tumble
