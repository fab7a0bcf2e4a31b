// The reader declares each key that it asks for. So the keys are found by reading a deck of every
// kind, and are then written as a JSON Schema.
#include "deck/schema.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "deck/deck.hpp"
#include "deck/text.hpp"

namespace tumble {
namespace {

struct KnownKey {
  KeyPath path;  ///< in which a protocol's type stands for its name
  Form form;     ///< the widest that any swimmer and trap allow
  bool required = false;
  std::vector<KnownKey> below;
};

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
    if (!contains(form.words, word)) form.words.push_back(word);
  }
}

/// The tree of all keys for the built-in traps and, if wanted, for potentials.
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

using Json = std::string;
using Members = std::vector<std::pair<std::string, Json>>;

/// For text that needs no escapes.
Json json_text(std::string_view text) { return fmt::format("\"{}\"", text); }

Json json_list(const std::vector<Json>& items) {
  return fmt::format("[{}]", fmt::join(items, ", "));
}

Json json_words(std::vector<std::string> words) {
  std::ranges::transform(words, words.begin(), json_text);
  return json_list(words);
}

Json json_object(const Members& members) {
  Json json;
  for (const auto& [name, value] : members) {
    json += fmt::format("{}\n  {}: ", json.empty() ? "" : ",", json_text(name));
    for (const char c : value) json += c == '\n' ? "\n  " : std::string(1, c);
  }
  return members.empty() ? "{}" : "{" + json + "\n}";
}

/// A number may also be a string, because YAML 1.1 reads 1e6 as one.
Members number_schema(const Form& form) {
  const bool whole = form.kind == Form::Kind::count;
  Members members{{"type", json_words({whole ? "integer" : "number", "string"})},
                  {"pattern", json_text(fmt::format("^[+{}]?[0-9_.]+([eE][+-]?[0-9]+)?$",
                                                    whole || form.sign != Sign::any ? "" : "-"))}};
  if (whole) {
    members.emplace_back("minimum", std::to_string(form.least));
    members.emplace_back("maximum", std::to_string(form.most));
  } else if (form.sign != Sign::any) {
    members.emplace_back(form.sign == Sign::positive ? "exclusiveMinimum" : "minimum", "0");
  }
  return members;
}

Members either(const Members& one, const Members& other) {
  return {{"anyOf", json_list({json_object(one), json_object(other)})}};
}

/// Any of the words, in any letter case. JSON Schema's patterns have no flag for that.
Members in_any_case(std::vector<std::string> words) {
  for (std::string& word : words) {
    std::string pattern;
    for (const char c : word) {
      const bool is_letter = c >= 'a' && c <= 'z';
      pattern += is_letter ? fmt::format("[{}{:c}]", c, c - 'a' + 'A') : std::string(1, c);
    }
    word = pattern;
  }
  return {{"type", json_text("string")},
          {"pattern", json_text(fmt::format("^({})$", fmt::join(words, "|")))}};
}

/// An editor takes its completions from the `enum`.
Members word_schema(const Form& form) {
  if (contains(form.words, any_name)) return {{"type", json_text("string")}};
  return either({{"enum", json_words(form.words)}}, in_any_case(form.words));
}

Members list_schema(const Members& item) {
  return {{"type", json_text("array")}, {"items", json_object(item)}};
}

bool is_free_name(const KnownKey& key) { return key.path.back().starts_with(any_name); }

/// The keys that a protocol may have depend on its type.
Members by_type(const KnownKey& protocols, Members (*schema_of)(const KnownKey&)) {
  std::vector<Json> cases;
  for (const KnownKey& kind : protocols.below) {
    const Json type = json_object({{"type", json_object(in_any_case({kind.path[1]}))}});
    cases.push_back(
        json_object({{"if", json_object({{"properties", type}, {"required", R"(["type"])"}})},
                     {"then", json_object(schema_of(kind))}}));
  }
  return {{"allOf", json_list(cases)}};
}

Members key_schema(const KnownKey& key);

Members map_schema(const KnownKey& map) {
  Members members{{"type", json_words({"object", "null"})}};
  if (map.path == KeyPath{"protocols"}) {
    Members protocol = by_type(map, key_schema);
    const Json type = json_object(key_schema(map.below[0].below[0]));
    protocol.insert(protocol.begin(), {{"type", json_text("object")},
                                       {"required", R"(["type"])"},
                                       {"properties", json_object({{"type", type}})}});
    members.emplace_back("additionalProperties", json_object(protocol));
    members.emplace_back("minProperties", "1");
    return members;
  }
  Members named;
  std::vector<std::string> names;
  for (const KnownKey& key : map.below) {
    if (is_free_name(key)) continue;
    named.emplace_back(names.emplace_back(key.path.back()), json_object(key_schema(key)));
  }
  members.emplace_back("properties", json_object(named));

  Members patterns;
  if (map.path.empty()) patterns.emplace_back("^x-", "{}");
  Json others = map.path == KeyPath{"sweep", std::string(any_name)}  // its keys may be nested
                    ? R"({"$ref": "#/properties/sweep/additionalProperties"})"
                    : "false";
  for (const KnownKey& key : map.below) {
    if (key.path.back() == any_name) {
      others = json_object(key_schema(key));
    } else if (is_free_name(key)) {
      patterns.emplace_back(fmt::format("^(?!({})$).+{}$", fmt::join(names, "|"),
                                        key.path.back().substr(any_name.size())),
                            json_object(key_schema(key)));
    }
  }
  if (!patterns.empty()) members.emplace_back("patternProperties", json_object(patterns));
  members.emplace_back("additionalProperties", others);
  return members;
}

Members value_schema(const KnownKey& key) {
  const Form& form = key.form;
  Members value = number_schema(form);
  switch (form.kind) {
    case Form::Kind::map:
      return map_schema(key);
    case Form::Kind::maps:
      return list_schema(map_schema(key));
    case Form::Kind::values:
      return either(list_schema(value), map_schema(key));
    case Form::Kind::flag:  // to YAML 1.2, which editors use, `yes` and `off` are text
      return either({{"type", json_text("boolean")}}, in_any_case(form.words));
    case Form::Kind::text:
      return {{"type", json_words({"string", "number"})}};
    case Form::Kind::choice:
      return word_schema(form);
    case Form::Kind::choices:
      value = list_schema(word_schema(form));
      value.emplace_back("minItems", "1");
      break;
    case Form::Kind::range:
      value = list_schema(value);
      value.insert(value.end(), {{"minItems", "2"}, {"maxItems", "2"}});
      break;
    case Form::Kind::number:
    case Form::Kind::count:
      break;
  }
  return form.words.empty() ? value : either(value, word_schema(form));
}

Members key_schema(const KnownKey& key) {
  Members members = value_schema(key);
  members.emplace(members.begin(), "description", json_text(describe_key(key.path)));
  const std::string& fallback = key.form.fallback;
  if (fallback.empty() || key.required) return members;
  const bool is_word = key.form.kind != Form::Kind::flag && !parse_number(fallback);
  members.emplace_back("default", is_word ? json_text(fallback) : fallback);
  return members;
}

Json required_below(const KnownKey& map) {
  std::vector<std::string> names;
  for (const KnownKey& key : map.below) {
    if (key.required) names.push_back(key.path.back());
  }
  return json_words(names);
}

Members requirements(const KnownKey& map) {
  if (map.path == KeyPath{"protocols"})
    return {{"additionalProperties", json_object(by_type(map, requirements))}};
  Members inner;
  for (const KnownKey& key : map.below) {
    if (!key.below.empty()) inner.emplace_back(key.path.back(), json_object(requirements(key)));
  }
  return {{"required", required_below(map)}, {"properties", json_object(inner)}};
}

/// A rule for all decks that lack a key.
Json without(const KeyPath& path, const Members& rule) {
  Json has = "{}";
  for (std::size_t i = path.size(); i-- > 0;) {
    has = json_object({{"type", json_text("object")},
                       {"required", json_words({path[i]})},
                       {"properties", json_object({{path[i], has}})}});
  }
  return json_object({{"if", json_object({{"not", has}})}, {"then", json_object(rule)}});
}

}  // namespace

std::string deck_schema() {
  const KnownKey top = known_keys(true);
  Members members = map_schema(top);
  members[0] = {"type", json_text("object")};
  members.insert(members.begin(),
                 {{"$schema", json_text("http://json-schema.org/draft-07/schema#")},
                  {"title", json_text("A deck for tumble")}});
  members.emplace_back("required", required_below(top));
  // A potential names controls of its own, and a sweep may give a required key its values.
  members.emplace_back(
      "allOf", json_list({without({"model", "trap", "potential"}, map_schema(known_keys(false))),
                          without({"sweep"}, requirements(top))}));
  return json_object(members) + "\n";
}

}  // namespace tumble
