#include "deck/problems.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "deck/text.hpp"

namespace tumble {

std::string dotted(const KeyPath& path) {
  std::string text;
  for (const std::string& key : path) {
    const std::string shown = in_quotes(key);
    text += (text.empty() ? "" : ".") + shown.substr(1, shown.size() - 2);
  }
  return text;
}

void Problems::add(int line, const KeyPath& path, const std::string& message) {
  std::string place = source_ + ":";
  if (line > 0) place += fmt::format("{}:", line);
  if (line == command_line) place += " --set";
  if (!path.empty()) place += fmt::format(" {}:", dotted(path));
  found_.emplace(line, fmt::format("{} {}", place, message));
}

void Problems::raise() const {
  if (found_.empty()) return;
  constexpr std::size_t most_shown = 100;
  std::vector<std::string> lines;
  for (const auto& [line, text] : found_) {
    if (lines.empty() || lines.back() != text) lines.push_back(text);
  }
  if (lines.size() > most_shown) {
    lines[most_shown] = fmt::format("and {} more.", lines.size() - most_shown);
    lines.resize(most_shown + 1);
  }
  throw DeckError(fmt::format("{}", fmt::join(lines, "\n")));
}

}  // namespace tumble
