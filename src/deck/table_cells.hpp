// The cells of one line of a table, and the numbers in them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tumble {

/// Cuts a line at a separator, or at runs of blanks if that is a space. Cells lose their padding
/// and quotes, and empty ones at the end are dropped.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

/// The line without a comment at its end; empty if it is only a comment or separators.
std::string_view table_content(std::string_view line);

/// A number with a decimal point or a decimal comma.
std::optional<double> parse_cell(std::string_view cell);

/// Watches the numbers of a table, to tell a decimal mark from a thousands separator.
class DecimalMarks {
 public:
  struct Doubt {
    std::size_t row;
    std::string reason;
  };

  void note(std::string_view cell, std::size_t row);

  /// What is ambiguous, given the table's separator.
  [[nodiscard]] std::optional<Doubt> doubt(char separator) const;

 private:
  struct Use {
    std::size_t row = 0;  ///< of the first use; 0 if there is none
    std::string cell;
    bool surely_decimal = false;
  };

  Use point_;
  Use comma_;
};

}  // namespace tumble
