// The `protocols` section.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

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
      std::any_of(name.begin(), name.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; });
  if (trim(name).empty() || name.size() > limits::name_bytes || has_control) {
    return fmt::format("a name must have 1 to {} bytes, and no control character.",
                       limits::name_bytes);
  }
  return {};
}

class RequestReader {
 public:
  RequestReader(Section& section, const ProtocolKind& kind, ProtocolRequest& request)
      : section_(section), kind_(kind), request_(request) {}

  void read() {
    static const std::map<std::string_view, std::string_view> examples{
        {"duration", "3.4"},
        {"stiffness_range", "[0, 2]"},
        {"file", "controls.csv"},
        {"minimize", "time"}};
    for (const std::string_view key : kind_.required_keys) section_.require(key, examples.at(key));
    if (wants("minimize")) read_optimisation();
    if (given("duration")) {
      request_.duration = kind_.type == "polynomial"
                              ? section_.number_or("shortest", "duration", Sign::positive)
                              : section_.number("duration", Sign::positive, 1);
    }
    for (std::size_t i = 0; i < control_fields.size(); ++i) read_control(i);
    request_.response_time = section_.number("response_time", Sign::not_negative, 0);
  }

  [[nodiscard]] bool wants(std::string_view key) const {
    return std::count(kind_.required_keys.begin(), kind_.required_keys.end(), key) +
               std::count(kind_.optional_keys.begin(), kind_.optional_keys.end(), key) >
           0;
  }

 private:
  bool given(std::string_view key) { return wants(key) && section_.take(key) != nullptr; }

  void read_optimisation() {
    request_.minimize =
        section_.choice("minimize", {"time", "work"}) == 0 ? Objective::time : Objective::work;
    request_.tolerance = section_.number_or("none", "tolerance", Sign::positive, 1e-3);
    request_.pieces = section_.count("pieces", 2, 400, 40);
    request_.starts = section_.count("starts", 1, 10'000, 6);
  }

  void read_control(std::size_t index) {
    const ControlField& field = control_fields[index];
    const std::string name(field.name);
    if (given(name)) request_.formulas[index] = section_.text(name);
    if (const std::string key = name + "_range"; given(key)) {
      const Node& value = *section_.take(key);
      if (field.member == &Controls::stiffness && value.kind == Node::Kind::scalar) {
        request_.stiffness_range_of = section_.text(key);
      } else {
        const bool signed_range = field.member == &Controls::stiffness;
        request_.ranges[index] = section_.range(key, signed_range ? Sign::any : Sign::not_negative);
      }
    }
    if (const std::string key = name + "_max_slope"; given(key)) {
      request_.max_slopes[index] = section_.number(key, Sign::positive, 1);
    }
  }

  Section& section_;
  const ProtocolKind& kind_;
  ProtocolRequest& request_;
};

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
    request.type = kind.type;
    RequestReader reader(section, kind, request);
    reader.read();
    if (reader.wants("file")) read_table_protocol(section, request, deck, read_file);
  } else {  // with no type, any kind's key may be right
    section.take("response_time");
    for (const ProtocolKind& other : protocol_kinds()) {
      for (const std::string_view key : other.required_keys) section.take(key);
      for (const std::string_view key : other.optional_keys) section.take(key);
    }
  }
  section.finish();
  return deck.problems.count() == faults;
}

/// Follows each protocol's chain of references, and says whether it ends at a sound protocol.
bool check_references(const ProtocolRequest& request, const std::vector<ProtocolRequest>& all,
                      const std::vector<bool>& sound, Deck& deck) {
  const KeyPath key{"protocols", request.name, "stiffness_range"};
  std::vector<std::string> chain{request.name};
  for (const ProtocolRequest* link = &request; !link->stiffness_range_of.empty();) {
    const std::string& wanted = link->stiffness_range_of;
    const auto next = std::find_if(all.begin(), all.end(),
                                   [&](const ProtocolRequest& r) { return r.name == wanted; });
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
    if (!sound[static_cast<std::size_t>(next - all.begin())]) return false;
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
  std::vector<bool> sound;
  for (const Node& entry : protocols.entries()) {
    const std::string fault = name_fault(entry.key);
    if (!fault.empty()) protocols.complain(entry.key, fault);
    ProtocolRequest& request = all.emplace_back();
    request.name = entry.key;
    sound.push_back(read_request(protocols.section(entry), request, deck, read) && fault.empty());
  }
  std::vector<bool> usable;
  for (std::size_t i = 0; i < all.size(); ++i) {
    usable.push_back(check_references(all[i], all, sound, deck) && sound[i]);
  }
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (usable[i]) deck.protocols.push_back(std::move(all[i]));
  }
}

}  // namespace tumble
