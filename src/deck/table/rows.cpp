#include "deck/table/rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "deck/limits.hpp"
#include "deck/table/header.hpp"
#include "deck/text.hpp"
#include "numerics/interruption.hpp"

namespace tumble {
namespace {

/// Whether the cell reads like 1,234 or 12.500, where the mark might group thousands.
bool might_group_thousands(std::string_view cell, std::size_t mark) {
  const std::size_t first = cell.find_first_of("0123456789");
  return mark > first && mark - first <= 3 && cell[first] != '0' && cell.size() == mark + 4 &&
         cell.find_first_of("eEdD") == std::string_view::npos;
}

/// Watches the numbers of a table, to tell a decimal mark from a thousands separator.
class DecimalMarks {
 public:
  void note(std::string_view cell, std::size_t row) {
    const std::size_t mark = cell.find_first_of(".,");
    if (mark == std::string_view::npos) return;
    Use& use = cell[mark] == '.' ? point_ : comma_;
    if (use.row == 0) use = {row, cell};
    use.surely_decimal = use.surely_decimal || !might_group_thousands(cell, mark);
  }

  void refuse_if_ambiguous(char separator, const TableReport& report) const {
    if (point_.row > 0 && comma_.row > 0) {
      report.refuse(std::max(point_.row, comma_.row),
                    "the table has both {} (row {}) and {} (row {}). Use one decimal mark, and no "
                    "thousands separator.",
                    in_quotes(point_.cell), point_.row, in_quotes(comma_.cell), comma_.row);
    }
    // Semicolons go with decimal commas, and the other separators with decimal points.
    const Use& unusual = separator == ';' ? point_ : comma_;
    if (unusual.row == 0 || unusual.surely_decimal) return;
    report.refuse(unusual.row,
                  "{} is ambiguous: its mark may be a decimal mark or a thousands separator. Save "
                  "the table with commas and decimal points.",
                  in_quotes(unusual.cell));
  }

 private:
  struct Use {
    std::size_t row = 0;  ///< of the first use; 0 if there is none
    std::string_view cell;
    bool surely_decimal = false;
  };

  Use point_;
  Use comma_;
};

/// Refuses the empty rows of a table with no time column, or warns of them. Its rows share the
/// duration evenly, so to drop a row whose value is missing would move all the others in time.
class EmptyRows {
 public:
  explicit EmptyRows(TableReport& report) : report_(report) {}

  void note(const TableLine& line) {
    if (gap_.lines++ == 0) gap_.first = line.number;
    gap_.has_cells = gap_.has_cells || line.kind == LineKind::separators;
    if (gap_.quoted == 0 && line.text.find('"') != std::string_view::npos)
      gap_.quoted = line.number;
  }

  /// Forgets the empty rows so far, because they lie within a preamble.
  void forget() { gap_ = {}; }

  /// Call this before each row. `start_confirmed` is whether the user has said where the table
  /// starts.
  void end_gap(std::size_t rows_before, bool start_confirmed) {
    const Gap gap = std::exchange(gap_, {});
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

  void end_table(std::size_t rows, std::size_t columns) {
    // Gaps of one size between all rows, as in a double-spaced file, move none of them.
    if (uneven_ || (rows == 2 && first_between_ > 0)) {
      if (columns == 1)
        refuse(first_between_);  // there, a spreadsheet's empty cell is a blank line
      warn(first_between_);
    }
    if (gap_.quoted > 0) refuse(gap_.quoted);
    if (gap_.has_cells) warn(gap_.first);
  }

 private:
  struct Gap {
    std::size_t lines = 0;
    std::size_t first = 0;
    std::size_t quoted = 0;  ///< the first line with "", which is how pandas writes a missing value
    bool has_cells = false;
  };

  [[noreturn]] void refuse(std::size_t row) const {
    report_.refuse(row,
                   "the row is empty, and with no time column the rows after it would move in "
                   "time. Fill it in, or delete it.");
  }

  void warn(std::size_t row) {
    report_.warn(row,
                 "this empty row is passed over. If it is a missing value, fill it in: the rows "
                 "share the duration out between them.");
  }

  TableReport& report_;
  Gap gap_;                        ///< since the last row
  std::size_t first_between_ = 0;  ///< the first empty line between two rows
  std::size_t first_size_ = 0;     ///< of the gap after the first row
  bool uneven_ = false;            ///< whether the gaps between rows differ in size
};

/// Reads the rows of a table of known shape. A row is odd if it has a word in a skipped column that
/// usually holds numbers.
class RowReader {
 public:
  RowReader(const TableShape& shape, const TableLayout& layout, TableReport& report)
      : shape_(shape), layout_(layout), report_(report), empty_rows_(report) {
    const ControlList& controls = layout.transition.model.controls;
    for (const TableColumn& column : shape.columns) {
      const auto control = std::ranges::find(controls, column.name, column_name);
      double* destination = control == controls.end() ? &time_ : &controls_[*control];
      destinations_.push_back(column.used() ? destination : nullptr);
    }
    controls_ = layout.transition.target;
    ControlList kept = controls;
    const bool has_center =
        controls_[center] != 0 || std::ranges::count(destinations_, &controls_[center]) > 0;
    if (!has_center) std::erase(kept, center);
    rows_.values = ControlRows(kept);
  }

  TableRows read(TableLines lines) {
    while (!lines.done()) {
      const TableLine line = lines.next();
      if (line.number % 1024 == 0) interruption_point();
      cells_ = split_cells(line.text, shape_.separator, std::move(cells_));
      const bool ignored = continues_remark(line) || is_empty_before_origin();
      if (!ignored && line.kind == LineKind::cells && line.number >= shape_.first_row) {
        read_row(line);
        continue;
      }
      report_.pass_over(line.number, line.number);
      if (ignored) continue;
      if (line.kind == LineKind::comment) warn_if_comment_may_be_row(line);
      if (line.kind == LineKind::blank || line.kind == LineKind::separators) {
        empty_rows_.note(line);
      } else if (rows_.values.empty()) {
        empty_rows_.forget();
      }
    }
    if (layout_.duration) empty_rows_.end_table(rows_.values.size(), shape_.columns.size());
    if (odd_row_ > 0) {
      report_.refuse(odd_row_,
                     "this row has a word where those before it have a number, as a footer has. "
                     "Delete it, or make it a comment with '#'.");
    }
    marks_.refuse_if_ambiguous(shape_.separator, report_);
    if (may_be_pairs_ && !rows_.lines.empty()) {
      report_.refuse(rows_.lines[0],
                     "the rows are ambiguous: each may be one number with a decimal comma, or two. "
                     "For two, name both in 'columns'; for one, put the header '{}' above them.",
                     shape_.columns[0].name);
    }
    return std::move(rows_);
  }

 private:
  static bool has_open_quote(const TableLine& line) {
    return line.text.find('"') != std::string_view::npos &&
           std::ranges::count(line.text, '"') % 2 == 1;
  }

  /// A quoted remark may run over lines, but never over one that begins as a row does.
  bool continues_remark(const TableLine& line) {
    if (!in_remark_ || shape_.holds_row(cells_) || looks_numeric(kind_of(cell_at(cells_, 0))))
      return false;
    in_remark_ = !has_open_quote(line);
    return true;
  }

  /// An oscilloscope leaves the samples from before its record empty.
  bool is_empty_before_origin() const {
    if (!rows_.values.empty() || !layout_.origin || !layout_.origin->time) return false;
    const bool only_time =
        cells_.size() == 1 && destinations_[0] == &time_ && destinations_.size() > 1;
    return only_time && parse_cell(cells_[0]).value_or(HUGE_VAL) < *layout_.origin->time;
  }

  void read_row(const TableLine& line) {
    in_remark_ = has_open_quote(line);
    if (rows_.values.size() == limits::table_rows) {
      report_.refuse(line.number, "the table is over the limit of {} rows.", limits::table_rows);
    }
    if (layout_.duration) empty_rows_.end_gap(rows_.values.size(), layout_.skip_rows.has_value());
    check_spare_cells(line.number);
    bool odd = false;
    for (std::size_t i = 0; i < destinations_.size(); ++i) {
      if (destinations_[i] != nullptr) {
        *destinations_[i] = read_cell(i, line.number);
      } else if (i < cells_.size() && (i == 0 || !shape_.columns[i].remarks)) {
        odd = odd || shape_.columns[i].is_odd(cells_[i]);
      }
    }
    note_oddness(odd, line.number);
    if (cells_[0].empty() && looks_numeric(shape_.columns[0].usual)) warn_of_odd_row(line.number);
    may_be_pairs_ = may_be_pairs_ && may_be_two_integers(trim(line.text));
    rows_.values.add(time_, controls_);
    rows_.lines.push_back(line.number);
  }

  /// Words may follow the last column. A number there shows that the row was split wrongly.
  void check_spare_cells(std::size_t row) {
    const std::size_t columns = shape_.columns.size();
    if (cells_.size() <= columns) return;
    const auto first = cells_.begin() + static_cast<std::ptrdiff_t>(
                                            columns - (shape_.columns.back().remarks ? 1 : 0));
    const auto spare = std::find_if(first, cells_.end(), [](auto cell) { return !cell.empty(); });
    // After a blank it might be a unit, as in "5 ms".
    const bool may_be_unit = shape_.separator == ' ' && shape_.columns.back().used();
    if (kind_of(*spare) == CellKind::word && !may_be_unit) {
      rows_.has_remarks = rows_.has_remarks || !shape_.columns.back().remarks;
      return;
    }
    report_.refuse(row,
                   "there are {} cells for {} columns. Name every column in 'columns', with 'skip' "
                   "for those to pass over; with decimal commas, separate the cells by semicolons.",
                   cells_.size(), columns);
  }

  double read_cell(std::size_t column, std::size_t row) {
    const std::string& name = shape_.columns[column].name;
    const std::string_view cell = cell_at(cells_, column);
    if (const std::optional<double> value = parse_cell(cell)) {
      marks_.note(cell, row);
      return *value;
    }
    const std::string fault = cell.empty()
                                  ? fmt::format("the cell for {} is missing. Fill it in.", name)
                                  : fmt::format("{}: {}", name, why_not_a_number(cell));
    constexpr std::size_t longest_preamble = 50;  // only chooses the advice
    const bool heads_rows =
        rows_.values.size() < longest_preamble && kind_of(cell) == CellKind::word;
    if (!rows_.values.empty() && !heads_rows) report_.refuse(row, "{}", fault);
    report_.refuse(row, "{} If the data start below this row, give 'skip_rows: {}'{}.", fault, row,
                   layout_.columns.empty() ? " and 'columns'" : "");
  }

  void warn_of_odd_row(std::size_t row) {
    if (std::exchange(warned_of_odd_row_, true)) return;
    report_.warn(row, "this row is read as data, though it lacks a number that the others have.");
  }

  /// Odd rows amid the data draw a warning. Those at the end are a footer, which `read` refuses.
  void note_oddness(bool odd, std::size_t row) {
    if (odd && odd_row_ == 0) odd_row_ = row;
    if (odd || odd_row_ == 0) return;
    warn_of_odd_row(std::exchange(odd_row_, 0));
  }

  /// A label such as "#3" in a first column makes a comment of its row. So does a spreadsheet's
  /// error, in a language that we do not know: one word, with no small letter.
  void warn_if_comment_may_be_row(const TableLine& line) {
    if (line.number + 1 < shape_.first_row || warned_of_comment_) return;
    const bool labelled_row = !shape_.columns[0].used() && shape_.holds_row(cells_);
    const bool error =
        cells_.size() == destinations_.size() && cells_[0].size() > 2 && cells_[0][0] == '#' &&
        cells_[0].find_first_of(" -=abcdefghijklmnopqrstuvwxyz") == std::string_view::npos;
    if (!labelled_row && !error) return;
    warned_of_comment_ = true;
    report_.warn(line.number, "this line is passed over as a comment, though it may be a row.");
  }

  /// Whether a line such as "1,5" might be two cells as well as one with a decimal comma.
  static bool may_be_two_integers(std::string_view text) {
    const std::size_t comma = text.find(',');
    if (comma == std::string_view::npos || text.starts_with('"')) return false;
    const std::string_view second = text.substr(comma + 1);
    const bool padded = second.size() > 1 && second[0] == '0' && parse_cell(second.substr(1, 1));
    return parse_cell(text.substr(0, comma)) && parse_cell(second) && !padded;
  }

  const TableShape& shape_;
  const TableLayout& layout_;
  TableReport& report_;
  EmptyRows empty_rows_;
  double time_ = 0;
  Controls controls_;
  std::vector<double*> destinations_;  ///< of each column, in those two; null to skip it
  Cells cells_;                        ///< of the present line
  DecimalMarks marks_;
  TableRows rows_;
  /// Whether every row so far, of a single column with no heading, might be two cells.
  bool may_be_pairs_ = shape_.columns.size() == 1 && shape_.columns[0].heading.empty();
  std::size_t odd_row_ = 0;  ///< the first odd row since the last ordinary one
  bool in_remark_ = false;
  bool warned_of_odd_row_ = false;
  bool warned_of_comment_ = false;
};

}  // namespace

TableRows read_table_rows(TableLines lines, const TableShape& shape, const TableLayout& layout,
                          TableReport& report) {
  return RowReader(shape, layout, report).read(lines);
}

}  // namespace tumble
