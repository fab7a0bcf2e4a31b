// The empty rows of a table with no time column. Its rows share the duration evenly, so to drop a
// row whose value is missing would move all the others in time.
#pragma once

#include "deck/table/cells.hpp"
#include "deck/table/report.hpp"

namespace tumble {

/// Follows a table line by line, and refuses or warns. With a time column it does nothing.
class EmptyRows {
 public:
  EmptyRows(bool untimed, std::size_t columns, TableReport& report)
      : untimed_(untimed), one_column_(columns == 1), report_(report) {}

  void note(const TableLine& line);

  /// Forgets the empty rows so far, because they lie within a preamble.
  void forget() { gap_ = {}; }

  /// Call this before each row. `start_confirmed` is whether the user has said where the table
  /// starts.
  void end_gap(std::size_t rows_before, bool start_confirmed);
  void end_table(std::size_t rows);

 private:
  struct Gap {
    std::size_t lines = 0;
    std::size_t first = 0;
    std::size_t quoted = 0;  ///< the first line with "", which is how pandas writes a missing value
    bool has_cells = false;
  };

  [[noreturn]] void refuse(std::size_t row) const;
  void warn(std::size_t row);

  bool untimed_;
  bool one_column_;
  TableReport& report_;
  Gap gap_;                        ///< since the last row
  std::size_t first_between_ = 0;  ///< the first empty line between two rows
  std::size_t first_size_ = 0;     ///< of the gap after the first row
  bool uneven_ = false;            ///< whether the gaps between rows differ in size
};

}  // namespace tumble
