// What the user is told about the reading of a table.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "numerics/error.hpp"

namespace tumble {

/// A row is the number of its line, as an editor or a spreadsheet counts; 0 is the whole table.
class TableReport {
 public:
  explicit TableReport(std::string source) : source_(std::move(source)) {}

  /// Throws InputError.
  template <typename... Args>
  [[noreturn]] void refuse(std::size_t row, fmt::format_string<Args...> format,
                           Args&&... args) const {
    throw InputError(location(row) + fmt::format(format, std::forward<Args>(args)...));
  }

  template <typename... Args>
  void warn(std::size_t row, fmt::format_string<Args...> format, Args&&... args) {
    warnings_.push_back(location(row) + fmt::format(format, std::forward<Args>(args)...));
  }

  /// Notes that these lines gave no data.
  void pass_over(std::size_t first, std::size_t last) {
    if (first <= last) passed_.emplace_back(first, last);
  }

  /// "no line", or such as "4 lines (1-3, 9)".
  [[nodiscard]] std::string lines_passed_over() const {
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
    return count == 0 ? "no line"
                      : fmt::format("{} line{} ({})", count, count > 1 ? "s" : "", shown);
  }

  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  [[nodiscard]] std::string location(std::size_t row) const {
    return row == 0 ? source_ + ": " : fmt::format("{0}:{1}: row {1}: ", source_, row);
  }

  std::string source_;
  std::vector<std::string> warnings_;
  std::vector<std::pair<std::size_t, std::size_t>> passed_;
};

}  // namespace tumble
