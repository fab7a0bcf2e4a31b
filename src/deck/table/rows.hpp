// The body of a table, as numbers in the file's own units.
#pragma once

#include <vector>

#include "deck/table/shape.hpp"
#include "deck/table/table.hpp"

namespace tumble {

struct TableRows {
  ControlRows values;
  std::vector<std::size_t> lines;  ///< the line number of each row
  bool has_remarks = false;        ///< whether words beyond the last column were passed over
};

/// Reads all of `lines` from the shape's first row on. A control with no column is the target's.
TableRows read_table_rows(TableLines lines, const TableShape& shape, const TableLayout& layout,
                          TableReport& report);

}  // namespace tumble
