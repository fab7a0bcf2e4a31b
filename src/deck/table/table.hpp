// Tables of controls, as instruments and spreadsheets write them.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "design/keys.hpp"

namespace tumble {

/// The time in the file that counts as 0. If it is absent, the time of the first row does.
struct TimeOrigin {
  std::optional<double> time;
};

struct TableLayout {
  std::vector<std::string> columns;  ///< empty if a header names them
  std::optional<double> duration;    ///< if there is no time column
  Interpolation interpolation = Interpolation::linear;
  std::map<std::string, double> scale;  ///< by the column's name
  std::optional<TimeOrigin> origin;
  std::optional<std::size_t> skip_rows;
  Transition transition;  ///< a control that has no column takes the target's value
};

struct Table {
  ControlRows rows;     ///< whose times start at 0 and never fall
  std::string summary;  ///< one line on what was read, and what was not
  std::vector<std::string> warnings;
};

/// No line becomes a row, or is dropped from among the rows, unless that is certain or there is a
/// warning. Throws InputError, with `source` and the row.
Table parse_table(std::string_view text, const std::string& source, const TableLayout& layout);

}  // namespace tumble
