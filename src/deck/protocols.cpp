// The `protocols` section.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "deck/limits.hpp"
#include "deck/sections.hpp"
#include "deck/text.hpp"
#include "design/kinds.hpp"

namespace tumble {
namespace {

/// Why the name cannot be that of a group in the result file; empty if it can.
std::string name_fault(const std::string& name) {
  if (name.find('/') != std::string::npos || name == "." || name == "..") {
    return "this name would act as a path in the HDF5 file. Choose one without '/'.";
  }
  const bool has_control =
      std::ranges::any_of(name, [](unsigned char c) { return c < ' ' || c == 0x7F; });
  if (trim(name).empty() || name.size() > limits::name_bytes || has_control) {
    return fmt::format("a name must have 1 to {} bytes, and no control character.",
                       limits::name_bytes);
  }
  return {};
}

/// Reads the value of one key into the protocol's settings, according to what the key holds.
struct ValueReader {
  Section& section;
  const std::string& key;
  ProtocolRequest& request;

  void operator()(const holds::Positive& number) const {
    if (section.gives(key, Form::number(Sign::positive)))
      *number.value = section.number(key, Sign::positive, *number.value);
  }

  void operator()(const holds::OptionalPositive& number) const {
    std::optional<double>& value = *number.value;
    if (!value && !section.gives(key, Form::number(Sign::positive, number.word_for_none))) return;
    value = number.word_for_none.empty()
                ? section.number(key, Sign::positive, value.value_or(1))
                : section.number_or(number.word_for_none, key, Sign::positive, value);
  }

  void operator()(const holds::Count& count) const {
    *count.value = section.count(key, count.least, count.most, *count.value);
  }

  void operator()(const holds::Choice& choice) const {
    choice.choose(section.choice(key, choice.words));
  }

  void operator()(const holds::Bounds& bounds) const {
    Form form{Form::Kind::range, bounds.control.in_range};
    if (bounds.may_refer) form.words.emplace_back(any_name);
    if (!section.gives(key, form)) return;
    request.drives[bounds.control] = true;
    if (bounds.may_refer && section.take(key)->kind == Node::Kind::scalar) {
      request.range_reference = {key, section.text(key)};
    } else {
      *bounds.range = section.range(key, bounds.control.in_range);
    }
  }

  void operator()(const holds::Formula& formula) const {
    *formula.text = section.text(key);
    if (section.has(key)) request.drives[formula.control] = true;
  }

  void operator()(const holds::Table& /*table*/) const {}  // is read after the other keys
};

void read_keys(Section& section, ProtocolRequest& request, Deck& deck,
               const FileReader& read_file) {
  const Keys keys = keys_of(request.settings, deck.transition.model);
  for (const Key& key : keys) {
    if (!key.required_as.empty()) section.require(key.name, key.required_as);
  }
  for (const Key& key : keys) std::visit(ValueReader{section, key.name, request}, key.content);
  request.response_time = section.number("response_time", Sign::not_negative, 0);
  for (const Key& key : keys) {
    if (const auto* table = std::get_if<holds::Table>(&key.content)) {
      read_table_key(section, key.name, *table, request, deck, read_file);
    }
  }
}

/// Where a protocol's type is missing or unknown, the keys of every type are allowed.
void allow_all_keys(Section& section, const Model& model) {
  section.take("response_time");
  for (ProtocolKind kind : protocol_kinds()) {
    for (const Key& key : keys_of(kind.defaults, model)) {
      section.take(key.name);
      if (!std::holds_alternative<holds::Table>(key.content)) continue;
      for (const std::string_view companion : table_layout_keys) section.take(companion);
    }
  }
}

/// Reads one protocol, and says whether it is free of faults.
bool read_request(Section section, ProtocolRequest& request, Deck& deck,
                  const FileReader& read_file) {
  if (!section.present()) return false;
  const std::size_t faults = deck.problems.count();
  const bool made_by_set = deck.tree.line_of({"protocols", request.name}) == Problems::command_line;
  std::vector<std::string> types;
  for (const ProtocolKind& kind : protocol_kinds()) types.emplace_back(kind.type);
  if (section.has("type") || !made_by_set) {
    section.require("type", "quench");
  } else {
    section.complain("",
                     "the deck has no such protocol. Mend the name, or give a new one its type.");
  }
  const ProtocolKind& kind = protocol_kinds()[section.choice("type", types)];
  if (section.has("type") && deck.problems.count() == faults) {
    request.settings = kind.defaults;
    read_keys(section, request, deck, read_file);
  } else {
    allow_all_keys(section, deck.transition.model);
  }
  section.finish();
  return deck.problems.count() == faults;
}

/// Follows each protocol's chain of references, and says whether it ends at a valid protocol.
bool check_references(const ProtocolRequest& request, const std::vector<ProtocolRequest>& all,
                      const std::vector<bool>& valid, Deck& deck) {
  if (!request.range_reference) return true;
  const KeyPath key{"protocols", request.name, request.range_reference->key};
  std::vector<std::string> chain{request.name};
  for (const ProtocolRequest* link = &request; link->range_reference;) {
    const std::string& wanted = link->range_reference->source;
    const auto next = std::ranges::find(all, wanted, &ProtocolRequest::name);
    if (next == all.end() && link == &request) {
      std::vector<std::string> names;
      names.reserve(all.size());
      for (const ProtocolRequest& other : all) names.push_back(other.name);
      deck.complain(key, fmt::format("{} is neither [min, max] nor a protocol's name. {}",
                                     in_quotes(wanted), suggestion(wanted, names)));
    }
    if (next == all.end()) return false;
    chain.push_back(wanted);
    if (wanted == request.name) {
      deck.complain(key, fmt::format("the protocols refer to each other in a circle ({}). Give one "
                                     "of them a range as [min, max].",
                                     fmt::join(chain, " -> ")));
    }
    if (wanted == request.name || chain.size() > all.size()) return false;
    if (!valid[static_cast<std::size_t>(next - all.begin())]) return false;
    link = &*next;
  }
  return true;
}

}  // namespace

void read_protocols(Section protocols, Deck& deck, const FileReader& read) {
  const std::size_t count = protocols.entries().size();
  if (protocols.present() && (count == 0 || count > limits::protocols)) {
    protocols.complain("", fmt::format("there are {} protocols; give 1 to {}, such as 'quench: "
                                       "{{type: quench}}'.",
                                       count, limits::protocols));
    return;
  }
  std::vector<ProtocolRequest> all;
  std::vector<bool> valid;
  for (const Node& entry : protocols.entries()) {
    const std::string fault = name_fault(entry.key);
    if (!fault.empty()) protocols.complain(entry.key, fault);
    ProtocolRequest& request = all.emplace_back();
    request.name = entry.key;
    valid.push_back(read_request(protocols.section(entry), request, deck, read) && fault.empty());
  }
  std::vector<bool> usable;
  for (std::size_t i = 0; i < all.size(); ++i) {
    usable.push_back(check_references(all[i], all, valid, deck) && valid[i]);
  }
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (usable[i]) deck.protocols.push_back(std::move(all[i]));
  }
}

}  // namespace tumble
