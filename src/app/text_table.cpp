#include "app/text_table.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tumble {
namespace {

std::size_t characters(const std::string& utf8) {
  return std::ranges::count_if(utf8, [](char c) { return (c & 0xC0) != 0x80; });
}

}  // namespace

std::string format_range(const Range& range, int digits) {
  const auto without_rounding = [&](double end) {
    return std::abs(end) < 1e-12 * range.width() ? 0 : end;
  };
  return fmt::format("{:.{}g} to {:.{}g}", without_rounding(range.min), digits,
                     without_rounding(range.max), digits);
}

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

}  // namespace tumble
