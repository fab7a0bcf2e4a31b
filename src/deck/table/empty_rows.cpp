#include "deck/table/empty_rows.hpp"

#include <utility>

namespace tumble {

void EmptyRows::note(const TableLine& line) {
  if (gap_.lines++ == 0) gap_.first = line.number;
  gap_.has_cells = gap_.has_cells || line.kind == LineKind::separators;
  if (gap_.quoted == 0 && line.text.find('"') != std::string_view::npos) gap_.quoted = line.number;
}

void EmptyRows::end_gap(std::size_t rows_before, bool start_confirmed) {
  const Gap gap = std::exchange(gap_, {});
  if (!untimed_) return;
  if (gap.quoted > 0) refuse(gap.quoted);
  if (rows_before == 0) {
    if (gap.lines > 0 && !start_confirmed) warn(gap.first);
    return;
  }
  if (gap.has_cells) refuse(gap.first);
  if (first_between_ == 0) first_between_ = gap.first;
  if (rows_before == 1) first_size_ = gap.lines;
  uneven_ = uneven_ || gap.lines != first_size_;
}

void EmptyRows::end_table(std::size_t rows) {
  if (!untimed_) return;
  // Gaps of one size between all rows, as in a double-spaced file, move none of them.
  if (uneven_ || (rows == 2 && first_between_ > 0)) {
    if (one_column_) refuse(first_between_);  // there, a spreadsheet's empty cell is a blank line
    warn(first_between_);
  }
  if (gap_.quoted > 0) refuse(gap_.quoted);
  if (gap_.has_cells) warn(gap_.first);
}

void EmptyRows::refuse(std::size_t row) const {
  report_.refuse(row,
                 "the row is empty, and with no time column the rows after it would move in time. "
                 "Fill it in, or delete it.");
}

void EmptyRows::warn(std::size_t row) {
  report_.warn(
      row,
      "this empty row is passed over. If it is a missing value, fill it in: the rows share "
      "the duration out between them.");
}

}  // namespace tumble
