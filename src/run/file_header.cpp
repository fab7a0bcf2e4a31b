#include "run/file_header.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "deck/text.hpp"
#include "output/disk.hpp"
#include "particles/random.hpp"
#include "run/checkpoint_upgrade.hpp"
#include "run/version.hpp"

namespace tumble {
namespace {

constexpr std::string_view is = " = ";

std::map<std::string_view, std::string_view> settings_in(std::string_view identity) {
  std::map<std::string_view, std::string_view> settings;
  while (!identity.empty()) {
    const std::string_view line = take_line(identity);
    settings[line.substr(0, line.rfind(is))] = line.substr(line.rfind(is) + is.size());
  }
  return settings;
}

}  // namespace

Group file_header(const Deck& deck, const char* kind, const Communicator& ranks) {
  const Model& model = deck.transition.model;
  return {.attributes = {{"format_version", format_version},
                         {"kind", kind},
                         {"version", version},
                         {"git_commit", git_commit},
                         {"swimmer", std::string(model.type())},
                         {"dimension", static_cast<std::int64_t>(model.dimension())},
                         {"trap", std::string(model.trap_type())},
                         {"deck", deck.text},
                         {"resolved_deck", deck.settings.yaml()},
                         {"ranks", std::int64_t{ranks.size()}},
                         {"simd", simd_name()}}};
}

std::string identity_of(const Deck& deck) {
  std::string text;
  for (const auto& [path, value, numeric] : deck.settings.all()) {
    const bool immaterial = path[0] == "output" || path[0] == "phase_diagram" ||
                            path == KeyPath{"grid", "ranks"} ||
                            path == KeyPath{"sweep", "ranks_per_case"} ||
                            (path[0] == "protocols" && path.back() == "file");
    if (!immaterial) text += fmt::format("{}{}{}\n", fmt::join(path, "."), is, value);
  }
  for (const ProtocolRequest& request : deck.protocols) {
    if (!request.rows_from_file) continue;
    const std::span<const double> numbers = request.rows_from_file->numbers();
    const std::string_view bytes(reinterpret_cast<const char*>(numbers.data()),
                                 numbers.size_bytes());
    text += fmt::format("protocols.{}.file{}a table with checksum {:08x}\n", request.name, is,
                        checksum(bytes));
  }
  return text;
}

std::string differences(std::string_view before, std::string_view now) {
  const auto old_settings = settings_in(before);
  const auto new_settings = settings_in(now);
  std::string text;
  for (const auto& [key, value] : old_settings) {
    const auto found = new_settings.find(key);
    const std::string_view current = found == new_settings.end() ? "absent" : found->second;
    if (current != value) text += fmt::format("\n  {} was {}, and is now {}", key, value, current);
  }
  for (const auto& [key, value] : new_settings) {
    if (old_settings.contains(key) || is_implied_setting(key, value)) continue;
    text += fmt::format("\n  {} was absent, and is now {}", key, value);
  }
  return text;
}

}  // namespace tumble
