#include "deck/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "deck/limits.hpp"
#include "deck/table_cells.hpp"
#include "deck/text.hpp"
#include "model/error.hpp"
#include "model/numerics.hpp"

namespace tumble {
namespace {

constexpr std::array separators{';', '\t', ',', '|', ' '};

/// "Tumble rate (1/s)" is tumble_rate. A column with no name, such as an index, is skipped.
std::string column_name(std::string_view cell) {
  std::string name = lowercase(trim(cell.substr(0, cell.find_first_of("(["))));
  std::replace_if(
      name.begin(), name.end(), [](char c) { return c == ' ' || c == '-'; }, '_');
  return cell.empty() ? "skip" : name;
}

bool is_column(const std::string& name) {
  const std::vector<std::string>& names = table_column_names();
  return std::find(names.begin(), names.end(), name) != names.end();
}

class TableReader {
 public:
  TableReader(const std::string& source, const TableLayout& layout)
      : source_(source), layout_(layout) {}

  std::vector<TimedControls> read(std::string_view text) {
    find_layout(text);
    check_columns();
    for (++row_; !text.empty(); ++row_) {
      const std::string_view content = table_content(take_line(text));
      if (!content.empty()) read_row(content);
    }
    if (const auto doubt = marks_.doubt(separator_)) refuse(doubt->row, doubt->reason);
    if (!timed_) spread_evenly();
    if (rows_.size() < 2) refuse(0, "the table needs at least two rows of numbers.");
    return std::move(rows_);
  }

 private:
  [[noreturn]] void refuse(std::size_t row, const std::string& message) const {
    throw InputError(row == 0 ? fmt::format("{}: {}", source_, message)
                              : fmt::format("{0}:{1}: row {1}: {2}", source_, row, message));
  }

  /// The number of known names if the line is read as a header, by its best separator.
  std::size_t try_header(std::string_view line, std::vector<std::string>& names, char& separator) {
    std::size_t most = 0;
    for (const char candidate : separators) {
      split_cells(line, candidate, cells_);
      std::vector<std::string> read;
      std::size_t known = 0;
      for (const std::string_view cell : cells_) {
        if (candidate == ' ' && cell.find_first_of("([") == 0) continue;  // a unit
        read.push_back(column_name(cell));
        known += !cell.empty() && is_column(read.back()) ? 1 : 0;
      }
      if (known <= most) continue;
      most = known;
      names = read;
      separator = candidate;
    }
    return most;
  }

  /// The separator with which the line is all numbers, if there is one; as many as wanted first.
  std::optional<char> numeric_separator(std::string_view line, std::size_t wanted) {
    std::optional<char> found;
    for (const char candidate : separators) {
      split_cells(line, candidate, cells_);
      if (!std::all_of(cells_.begin(), cells_.end(), parse_cell)) continue;
      if (cells_.size() == wanted) return candidate;
      if (!found) found = candidate;
    }
    return found;
  }

  /// Passes over title and comment lines, and leaves `text` at the first row of numbers.
  void find_layout(std::string_view& text) {
    std::vector<std::string> header;
    std::size_t header_known = 0;
    std::size_t header_row = 0;
    bool in_comment = false;
    const auto sound = [](const std::vector<std::string>& names) {
      return !names.empty() && std::all_of(names.begin(), names.end(), is_column);
    };
    for (std::string_view rest = text; !rest.empty(); text = rest, ++row_) {
      const std::string_view line = take_line(rest);
      const std::string_view content = table_content(line);
      if (!content.empty() && starts_data(content, sound(header))) break;
      // Some programs write the header as a comment.
      const std::size_t start = content.empty() ? line.find_first_not_of("#%/ ") : 0;
      std::vector<std::string> names;
      char separator = ',';
      const std::size_t known =
          try_header(line.substr(std::min(start, line.size())), names, separator);
      const bool better = sound(names) ? !sound(header) || (known >= header_known &&
                                                            (in_comment || !content.empty()))
                                       : !sound(header) && !content.empty() && known > header_known;
      if (known == 0 || !better) continue;
      header = names;
      header_known = known;
      header_row = row_ + 1;
      in_comment = content.empty();
      separator_ = separator;
    }
    if (text.empty()) refuse(0, "the table needs at least two rows of numbers, and has none.");
    choose_columns(header, header_row, sound(header));
    std::string_view rest = text;
    const std::string_view first = table_content(take_line(rest));
    if (!sound(header) || columns_.size() == 1) separator_ = guess_separator(first);
  }

  /// A damaged first row must not be taken for a title. So once the columns are known, a line is
  /// data if it begins with a digit, or has a number in it and follows the header or looks like a
  /// row.
  bool starts_data(std::string_view line, bool after_header) {
    const bool headless = !layout_.columns.empty();
    if (numeric_separator(line, 0)) return true;
    if (!after_header && !headless) return false;
    split_cells(line, after_header ? separator_ : guess_separator(line), cells_);
    const bool has_number = std::any_of(cells_.begin(), cells_.end(), parse_cell);
    if (cells_.empty()) return false;
    const std::size_t digit = cells_[0].find_first_not_of("+-.");
    if (digit != std::string_view::npos && parse_cell(cells_[0].substr(digit, 1))) return true;
    return has_number && (after_header || cells_.size() == layout_.columns.size());
  }

  char guess_separator(std::string_view line) {
    const std::size_t wanted = columns_.empty() ? layout_.columns.size() : columns_.size();
    if (const std::optional<char> separator = numeric_separator(line, wanted)) {
      return wanted == 1 ? ' ' : *separator;
    }
    for (const char candidate : separators) {
      if (line.find(candidate) != std::string_view::npos) return candidate;
    }
    return ',';
  }

  void choose_columns(const std::vector<std::string>& header, std::size_t row, bool sound) {
    columns_ = layout_.columns.empty() ? header : layout_.columns;
    if (columns_.empty()) {
      refuse(row_ + 1,
             "no header with known names comes before this row. Write one such as "
             "'time,stiffness,speed', or give 'columns' in the deck.");
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (!is_column(columns_[i])) {
        refuse(row,
               fmt::format("the column {} is unknown. {} To rename columns, or to skip some, give "
                           "'columns' in the deck.",
                           in_quotes(columns_[i]), suggestion(columns_[i], table_column_names())));
      }
      if (sound && columns_[i] != "skip" && (i >= header.size() || header[i] != columns_[i])) {
        refuse(row, "the header differs from the deck's 'columns'. Remove one of them.");
      }
    }
  }

  void check_columns() {
    for (const std::string& name : columns_) {
      if (name != "skip" && std::count(columns_.begin(), columns_.end(), name) > 1) {
        refuse(0, fmt::format("there are two columns named '{}'. Keep one of them.", name));
      }
      const auto* field = std::find_if(control_fields.begin(), control_fields.end(),
                                       [&](const ControlField& f) { return f.name == name; });
      fields_.push_back(field == control_fields.end() ? nullptr : field);
      timed_ = timed_ || name == "time";
    }
    if (timed_ && layout_.duration) {
      refuse(0, "the last time is the duration, so the deck must not give 'duration' too.");
    }
    if (!timed_ && !layout_.duration) {
      refuse(0, "there is no time column. Add one, or give 'duration' for evenly spaced rows.");
    }
  }

  void read_row(std::string_view line) {
    split_cells(line, separator_, cells_);
    if (cells_.size() > columns_.size()) {
      refuse(row_, fmt::format("there are {} cells for {} columns. Remove the extra ones; with "
                               "decimal commas, separate the cells by semicolons.",
                               cells_.size(), columns_.size()));
    }
    if (rows_.size() == limits::table_rows) {
      refuse(row_, fmt::format("the table is over the limit of {} rows.", limits::table_rows));
    }
    TimedControls row{0, layout_.defaults};
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (columns_[i] == "skip") continue;
      (fields_[i] == nullptr ? row.time : row.controls.*fields_[i]->member) = read_cell(i);
    }
    if (rows_.empty() && row.time != 0) {
      refuse(row_, fmt::format("the first time is {}, and must be 0. Shift the times.", row.time));
    }
    if (!rows_.empty() && row.time < rows_.back().time) {
      refuse(row_, fmt::format("the time goes backwards, from {} to {}. Sort the rows.",
                               rows_.back().time, row.time));
    }
    rows_.push_back(row);
  }

  double read_cell(std::size_t column) {
    const std::string& name = columns_[column];
    if (column >= cells_.size() || cells_[column].empty()) {
      refuse(row_, fmt::format("the cell for {} is missing. Fill it in.", name));
    }
    const std::optional<double> value = parse_cell(cells_[column]);
    if (!value) refuse(row_, fmt::format("{}: {}", name, why_not_a_number(cells_[column])));
    if (std::abs(*value) > limits::largest_number) {
      refuse(row_, fmt::format("{} is over the limit of {:g}.", name, limits::largest_number));
    }
    if (*value < 0 && fields_[column] != nullptr && !fields_[column]->may_be_negative) {
      refuse(row_, fmt::format("{} is negative ({}); it must be zero or positive.", name, *value));
    }
    marks_.note(cells_[column], row_);
    return *value;
  }

  /// Lines join the rows from 0 to the duration; steps give every row an equal share of it.
  void spread_evenly() {
    if (layout_.interpolation == Interpolation::step && !rows_.empty())
      rows_.push_back(rows_.back());
    const std::vector<double> times = spaced_values(0, *layout_.duration, rows_.size(), false);
    for (std::size_t i = 0; i < rows_.size(); ++i) rows_[i].time = times[i];
  }

  const std::string& source_;
  const TableLayout& layout_;
  std::vector<std::string> columns_;
  std::vector<const ControlField*> fields_;  ///< for each column; null for the time
  bool timed_ = false;
  char separator_ = ',';
  std::size_t row_ = 0;  ///< counts every line, as an editor or a spreadsheet does
  std::vector<std::string_view> cells_;
  DecimalMarks marks_;
  std::vector<TimedControls> rows_;
};

}  // namespace

const std::vector<std::string>& table_column_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> all{"time"};
    for (const ControlField& field : control_fields) all.emplace_back(field.name);
    all.emplace_back("skip");
    return all;
  }();
  return names;
}

std::vector<TimedControls> parse_table(std::string_view text, const std::string& source,
                                       const TableLayout& layout) {
  return TableReader(source, layout).read(text);
}

}  // namespace tumble
