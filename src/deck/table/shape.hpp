// What the top of a table shows: its columns, its separator, and where its rows begin.
#pragma once

#include <string>
#include <vector>

#include "deck/table/cells.hpp"
#include "deck/table/report.hpp"
#include "model/controls.hpp"

namespace tumble {

struct TableColumn {
  std::string name;     ///< one of `table_column_names`
  std::string heading;  ///< if a header gives one
  std::string unit;
  bool remarks = false;              ///< whether it is passed over because it holds words
  CellKind usual = CellKind::empty;  ///< the kind of most of its cells

  [[nodiscard]] bool used() const { return name != "skip"; }

  /// Whether the cell is a word in a column of numbers, which suggests that its line is no row.
  [[nodiscard]] bool is_odd(std::string_view cell) const {
    return looks_numeric(usual) && kind_of(cell) == CellKind::word;
  }
};

struct TableShape {
  std::vector<TableColumn> columns;
  char separator = ',';
  std::size_t first_row = 0;  ///< the number of its line
  bool labelled = false;      ///< whether a line above the rows heads them, by any names

  /// Whether every column that is used has a number among these cells.
  [[nodiscard]] bool holds_row(const Cells& cells) const;
};

/// `columns` are the deck's, or empty. Lines that might be rows and are passed over draw a warning.
TableShape find_table_shape(TableLines lines, const ControlList& controls,
                            const std::vector<std::string>& columns, TableReport& report);

}  // namespace tumble
