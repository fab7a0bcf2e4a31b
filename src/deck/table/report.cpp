#include "deck/table/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "numerics/error.hpp"

namespace tumble {

std::string TableReport::with_location(std::size_t row, const std::string& message) const {
  return row == 0 ? fmt::format("{}: {}", source_, message)
                  : fmt::format("{0}:{1}: row {1}: {2}", source_, row, message);
}

void TableReport::refuse(std::size_t row, const std::string& message) const {
  throw InputError(with_location(row, message));
}

void TableReport::warn(std::size_t row, const std::string& message) {
  warnings_.push_back(with_location(row, message));
}

void TableReport::pass_over(std::size_t first, std::size_t last) {
  if (first <= last) passed_.emplace_back(first, last);
}

std::string TableReport::lines_passed_over() const {
  constexpr std::size_t most_shown = 5;
  auto sorted = passed_;
  std::ranges::sort(sorted);
  decltype(sorted) runs;
  for (const auto& [first, last] : sorted) {
    if (runs.empty() || first > runs.back().second + 1) runs.emplace_back(first, last);
    runs.back().second = std::max(runs.back().second, last);
  }
  std::size_t count = 0;
  std::string shown;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const auto [first, last] = runs[i];
    count += last + 1 - first;
    if (i == most_shown) shown += ", ...";
    if (i >= most_shown) continue;
    shown += fmt::format("{}{}", i > 0 ? ", " : "", first);
    if (last > first) shown += fmt::format("-{}", last);
  }
  return count == 0 ? "no line" : fmt::format("{} line{} ({})", count, count > 1 ? "s" : "", shown);
}

}  // namespace tumble
