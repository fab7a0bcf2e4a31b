// What the user is told about the reading of a table.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace tumble {

/// A row is the number of its line, as an editor or a spreadsheet counts; 0 is the whole table.
class TableReport {
 public:
  explicit TableReport(std::string source) : source_(std::move(source)) {}

  /// Throws InputError.
  [[noreturn]] void refuse(std::size_t row, const std::string& message) const;

  void warn(std::size_t row, const std::string& message);

  /// Notes that these lines gave no data.
  void pass_over(std::size_t first, std::size_t last);

  /// "no line", or such as "4 lines (1-3, 9)".
  [[nodiscard]] std::string lines_passed_over() const;

  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  [[nodiscard]] std::string with_location(std::size_t row, const std::string& message) const;

  std::string source_;
  std::vector<std::string> warnings_;
  std::vector<std::pair<std::size_t, std::size_t>> passed_;
};

}  // namespace tumble
