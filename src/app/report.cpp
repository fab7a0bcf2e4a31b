#include "app/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "deck/text.hpp"

namespace tumble {
namespace {

std::size_t characters(const std::string& utf8) {
  return static_cast<std::size_t>(
      std::count_if(utf8.begin(), utf8.end(), [](char c) { return (c & 0xC0) != 0x80; }));
}

}  // namespace

std::string format_table(const std::vector<TextRow>& rows) {
  std::vector<std::size_t> widths;
  for (const TextRow& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    // A row's last cell needs no padding, so a long one widens no column.
    for (std::size_t i = 0; i + 1 < row.size(); ++i)
      widths[i] = std::max(widths[i], characters(row[i]));
  }
  std::string text;
  for (const TextRow& row : rows) {
    for (std::size_t i = 0; i + 1 < row.size(); ++i) {
      text += row[i] + std::string(widths[i] - characters(row[i]) + 2, ' ');
    }
    text += row.back() + "\n";
  }
  return text;
}

TextRow closing_headings() {
  return {"protocol",        "duration",   "stiffness range", "mean work",
          "distance at end", "settled at", "verdict"};
}

TextRow closing_row(const Group& protocol) {
  const auto figure = [&](const char* name, int digits) {
    if (!protocol.attributes.contains(name)) return std::string("-");
    return fmt::format("{:.{}g}", protocol.attribute<double>(name), digits);
  };
  const bool never_settled = protocol.attributes.contains("distance_at_end") &&
                             !protocol.attributes.contains("settle_time");
  const bool compared = protocol.group("validation").attribute<std::int64_t>("comparisons") > 0;
  return {protocol.name,
          figure("duration", 6),
          fmt::format("{} to {}", figure("stiffness_min", 4), figure("stiffness_max", 4)),
          figure("mean_work", 6),
          figure("distance_at_end", 3),
          never_settled ? "not yet" : figure("settle_time", 4),
          !passed(protocol) ? "DISAGREE"
          : compared        ? "agree"
                            : "unchecked"};
}

bool passed(const Group& protocol) {
  return protocol.group("validation").attribute<std::int64_t>("passed") == 1;
}

std::string explain_disagreement(const Group& protocol, const std::string& prefix) {
  std::string_view lines = protocol.group("validation").attribute<std::string>("explanation");
  std::string text;
  while (!lines.empty()) text += fmt::format("{}{}: {}\n", prefix, protocol.name, take_line(lines));
  return text;
}

}  // namespace tumble
