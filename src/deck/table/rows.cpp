#include "deck/table/rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "deck/limits.hpp"
#include "deck/table/empty_rows.hpp"
#include "deck/table/header.hpp"
#include "deck/text.hpp"
#include "numerics/interruption.hpp"

namespace tumble {
namespace {

class RowReader {
 public:
  RowReader(const TableShape& shape, const TableLayout& layout, TableReport& report)
      : shape_(shape),
        layout_(layout),
        report_(report),
        empty_rows_(layout.duration.has_value(), shape.columns.size(), report) {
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
      if (continues_remark(line) || is_empty_before_origin(line)) {
        report_.pass_over(line.number, line.number);
        continue;
      }
      if (line.kind == LineKind::cells && line.number >= shape_.first_row) {
        read_row(line);
        continue;
      }
      report_.pass_over(line.number, line.number);
      if (line.kind == LineKind::comment) warn_if_comment_may_be_row(line);
      if (line.kind == LineKind::blank || line.kind == LineKind::separators) {
        empty_rows_.note(line);
      } else if (rows_.values.empty()) {
        empty_rows_.forget();
      }
    }
    empty_rows_.end_table(rows_.values.size());
    if (odd_row_ > 0) {
      report_.refuse(odd_row_,
                     "this row has a word where those before it have a number, as a footer has. "
                     "Delete it, or make it a comment with '#'.");
    }
    if (const auto ambiguity = marks_.ambiguity(shape_.separator))
      report_.refuse(ambiguity->row, ambiguity->reason);
    if (may_be_pairs_ && !rows_.lines.empty()) {
      report_.refuse(rows_.lines[0],
                     fmt::format("the rows are ambiguous: each may be one number with a decimal "
                                 "comma, or two. For two, name both in 'columns'; for one, put the "
                                 "header '{}' above them.",
                                 shape_.columns[0].name));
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
    if (!in_remark_) return false;
    split_cells(line.text, shape_.separator, cells_);
    if (shape_.holds_row(cells_) || (!cells_.empty() && looks_numeric(kind_of(cells_[0]))))
      return false;
    in_remark_ = !has_open_quote(line);
    return true;
  }

  /// An oscilloscope leaves the samples from before its record empty.
  bool is_empty_before_origin(const TableLine& line) {
    if (!rows_.values.empty() || !layout_.origin || !layout_.origin->time) return false;
    split_cells(line.text, shape_.separator, cells_);
    const bool only_time =
        cells_.size() == 1 && destinations_[0] == &time_ && destinations_.size() > 1;
    return only_time && parse_cell(cells_[0]).value_or(HUGE_VAL) < *layout_.origin->time;
  }

  void read_row(const TableLine& line) {
    in_remark_ = has_open_quote(line);
    if (rows_.values.size() == limits::table_rows) {
      report_.refuse(line.number,
                     fmt::format("the table is over the limit of {} rows.", limits::table_rows));
    }
    empty_rows_.end_gap(rows_.values.size(), layout_.skip_rows.has_value());
    split_cells(line.text, shape_.separator, cells_);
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
    report_.refuse(row, fmt::format("there are {} cells for {} columns. Name every column in "
                                    "'columns', with 'skip' for those to pass over; with decimal "
                                    "commas, separate the cells by semicolons.",
                                    cells_.size(), columns));
  }

  double read_cell(std::size_t column, std::size_t row) {
    const std::string& name = shape_.columns[column].name;
    const std::string_view cell = column < cells_.size() ? cells_[column] : "";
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
    if (!rows_.values.empty() && !heads_rows) report_.refuse(row, fault);
    report_.refuse(row, fmt::format("{} If the data start below this row, give 'skip_rows: {}'{}.",
                                    fault, row, layout_.columns.empty() ? " and 'columns'" : ""));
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
    split_cells(line.text, shape_.separator, cells_);
    const bool labelled_row = !shape_.columns[0].used() && shape_.holds_row(cells_);
    const bool error =
        cells_.size() == destinations_.size() && cells_[0].size() > 2 && cells_[0][0] == '#' &&
        cells_[0].find_first_of(" -=abcdefghijklmnopqrstuvwxyz") == std::string_view::npos;
    if (!labelled_row && !error) return;
    warned_of_comment_ = true;
    report_.warn(line.number, "this line is passed over as a comment, though it may be a row.");
  }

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
  std::vector<std::string_view> cells_;
  DecimalMarks marks_;
  TableRows rows_;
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
