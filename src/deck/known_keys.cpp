#include "deck/known_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "deck/deck.hpp"
#include "design/kinds.hpp"

namespace tumble {
namespace {

/// Reads a deck with this model and every section. Its trap is off the centre, so that the grid has
/// all its keys. Missing keys do no harm, as the reader goes on after a fault.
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
  return load_deck("example", {}, Needs::steady_state, read).settings.declared;
}

KnownKey& key_at(KnownKey& top, const KeyPath& path) {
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

KnownKey known_keys(bool with_potentials) {
  KnownKey top;
  for (const auto& [path, form] : declared_for("").forms) widen(key_at(top, path).form, form);
  const std::vector<std::string> swimmers = key_at(top, {"model", "type"}).form.words;
  std::vector<std::string> traps{""};
  if (with_potentials) traps.emplace_back("potential: stiffness*(x - center)^2 + any_name*x");

  std::vector<Declarations> all;
  for (const std::string& swimmer : swimmers) {
    for (const int dimension : {1, 2}) {
      for (const std::string& trap : traps) {
        all.push_back(declared_for(
            fmt::format("type: {}, dimension: {}, trap: {{{}}}", swimmer, dimension, trap)));
        for (const auto& [path, form] : all.back().forms) widen(key_at(top, path).form, form);
      }
    }
  }
  for (const KeyPath& path : all[0].required) {
    key_at(top, path).required = std::ranges::all_of(
        all, [&](const Declarations& one) { return std::ranges::count(one.required, path) > 0; });
  }
  // A control has no fixed default: the target's is the initial value, and that is required.
  for (const char* state : {"initial", "target"}) {
    for (KnownKey& control : key_at(top, {state}).below) control.form.fallback.clear();
  }
  return top;
}

}  // namespace tumble
