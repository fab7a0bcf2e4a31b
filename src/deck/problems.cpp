#include "deck/problems.hpp"

#include <fmt/format.h>

#include <algorithm>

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
  found_.emplace_back(line, fmt::format("{} {}", place, message));
}

void Problems::raise() const {
  if (found_.empty()) return;
  constexpr std::size_t most_shown = 100;
  auto sorted = found_;
  std::ranges::stable_sort(sorted, {}, &std::pair<int, std::string>::first);
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  std::string report;
  for (std::size_t i = 0; i < std::min(sorted.size(), most_shown); ++i) {
    report += (i > 0 ? "\n" : "") + sorted[i].second;
  }
  if (sorted.size() > most_shown)
    report += fmt::format("\nand {} more.", sorted.size() - most_shown);
  throw DeckError(report);
}

}  // namespace tumble
