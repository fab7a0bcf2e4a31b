// Tables of controls, as instruments and spreadsheets write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/request.hpp"

namespace tumble {

struct TableLayout {
  std::vector<std::string> columns;  ///< empty if a header names them
  std::optional<double> duration;    ///< if there is no time column
  Interpolation interpolation = Interpolation::linear;
  Controls defaults;  ///< of the controls that have no column
};

/// "time", the four controls, and "skip" for a column to pass over.
const std::vector<std::string>& table_column_names();

/// Rows whose times start at 0 and never fall. Throws InputError, with `source` and the row.
std::vector<TimedControls> parse_table(std::string_view text, const std::string& source,
                                       const TableLayout& layout);

}  // namespace tumble
