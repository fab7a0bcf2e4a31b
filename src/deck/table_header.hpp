// The line that names a table's columns.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "deck/table_cells.hpp"

namespace tumble {

struct Heading {
  std::string text;  ///< as it was written
  /// "Tumble rate (1/s)" is tumble_rate. An index, and a column with no name, is "skip".
  std::string name;
  std::string unit;
};

struct Header {
  std::size_t line = 0;  ///< its place among the lines that were searched
  char separator = ',';
  std::vector<Heading> headings;

  [[nodiscard]] bool all_known() const;
};

/// "time", the four controls, and "skip" for a column to pass over.
const std::vector<std::string>& table_column_names();
bool is_column_name(const std::string& name);

std::vector<Heading> read_headings(std::string_view line, char separator);

/// The line that best names columns that we know, if any does. It may be a comment.
std::optional<Header> find_header(std::span<const TableLine> lines);

}  // namespace tumble
