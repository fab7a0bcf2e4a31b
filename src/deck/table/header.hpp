// The line that names a table's columns.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "deck/table/cells.hpp"
#include "model/controls.hpp"

namespace tumble {

struct Heading {
  std::string text;  ///< as it was written
  /// The heading "Tumble rate (1/s)" gives the name tumble_rate. A column of row numbers, or one
  /// with no heading, has the name "skip".
  std::string name;
  std::string unit;
  bool known = false;  ///< whether a column may have that name
};

struct Header {
  std::size_t line = 0;  ///< its index among the lines that were searched
  char separator = ',';
  std::vector<Heading> headings;

  [[nodiscard]] bool all_known() const { return std::ranges::all_of(headings, &Heading::known); }
};

/// The name of a control's column. It is in lower case, as headings may be in any.
std::string column_name(const Control& control);

/// "time", the controls, and "skip" for a column to pass over.
std::vector<std::string> table_column_names(const ControlList& controls);

std::vector<Heading> read_headings(std::string_view line, char separator,
                                   std::span<const std::string> names);

/// The line that best names columns by these names, if any does. It may be a comment.
std::optional<Header> find_header(std::span<const TableLine> lines,
                                  std::span<const std::string> names);

}  // namespace tumble
