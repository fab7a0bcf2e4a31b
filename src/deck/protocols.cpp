// The `protocols` section, and the tables that it names.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "deck/limits.hpp"
#include "deck/sections.hpp"
#include "deck/table/header.hpp"
#include "deck/table/table.hpp"
#include "deck/text.hpp"
#include "design/kinds.hpp"
#include "numerics/interruption.hpp"

namespace tumble {
namespace {

/// Why the name cannot be that of a group in the result file; empty if it can.
std::string name_fault(const std::string& name) {
  if (name.find('/') != std::string::npos || name == "." || name == "..") {
    return "this name would act as a path in the HDF5 file. Choose one without '/'.";
  }
  if (trim(name).empty() || name.size() > limits::name_bytes ||
      std::ranges::any_of(name, is_control_character)) {
    return fmt::format("a name must have 1 to {} bytes, and no control character.",
                       limits::name_bytes);
  }
  return {};
}

std::map<std::string, double> read_scale(Section section, const std::vector<std::string>& names) {
  std::map<std::string, double> scale;
  for (const std::string& name : names) {
    const Sign sign = name == "time" ? Sign::positive : Sign::any;
    if (name == "skip" || !section.gives(name, Form::number(sign))) continue;
    scale[name] = section.number(name, sign, 1);
    if (scale[name] == 0) section.complain(name, "a factor of 0 would wipe out the column.");
  }
  section.finish();
  return scale;
}

constexpr std::array table_layout_keys{"interpolation", "columns", "scale", "time_origin",
                                       "skip_rows"};

/// Reads a key that names a table, the keys of its layout, and the table itself.
void read_table_key(Section& section, const std::string& key, const holds::Table& wanted,
                    ProtocolRequest& request, Deck& deck, const FileReader& read) {
  const std::size_t faults = deck.problems.count();
  const std::string file = section.text(key);
  *wanted.interpolation = section.choice("interpolation", {"linear", "step"}) == 0
                              ? Interpolation::linear
                              : Interpolation::step;
  const std::vector<std::string> names = table_column_names(deck.transition.model.controls);
  TableLayout layout{.columns = section.words("columns", names, {}),
                     .duration = *wanted.duration,
                     .interpolation = *wanted.interpolation,
                     .scale = read_scale(section.section("scale"), names),
                     .transition = deck.transition};
  if (section.gives("time_origin", Form::number(Sign::any, "first"))) {
    layout.origin = {section.number_or("first", "time_origin", Sign::any)};
  }
  if (section.gives("skip_rows", {.kind = Form::Kind::count, .most = limits::table_bytes})) {
    layout.skip_rows = section.count("skip_rows", 0, limits::table_bytes, 0);
  }
  if (file.empty() || deck.problems.count() > faults) return;

  const std::filesystem::path path = deck.path.parent_path() / with_home_folder(file);
  section.record(key, yaml_text(std::filesystem::absolute(path).lexically_normal().string()));
  try {
    const std::string text = decode_text(read(path, limits::table_bytes), path.string());
    Table table = parse_table(text, path.string(), layout);
    for (const Control& control : table.rows.controls()) {
      for (std::size_t i = 0; i < table.rows.size() && !request.drives[control]; ++i)
        request.drives[control] = table.rows.value(i, control) != 0;
    }
    *wanted.rows = request.rows_from_file =
        std::make_shared<const ControlRows>(std::move(table.rows));
    deck.notices.push_back(fmt::format("{}: {}", request.name, table.summary));
    for (const std::string& warning : table.warnings) {
      deck.notices.push_back(fmt::format("warning: {}: {}", request.name, warning));
    }
  } catch (const InputError& error) {
    section.complain(key, error.what());
  } catch (const Interrupted&) {
    deck.interrupted = true;  // read on, since the other ranks may need this one for the next file
  }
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
    const Node* node = section.take(key, form);
    if (node == nullptr) return;
    request.drives[bounds.control] = true;
    if (bounds.may_refer && node->kind == Node::Kind::scalar) {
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
    protocols.complain("",
                       "there are {} protocols; give 1 to {}, such as 'quench: {{type: quench}}'.",
                       count, limits::protocols);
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
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (check_references(all[i], all, valid, deck) && valid[i]) deck.protocols.push_back(all[i]);
  }
}

}  // namespace tumble
