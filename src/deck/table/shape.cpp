#include "deck/table/shape.hpp"

#include <algorithm>
#include <map>

#include "deck/table/header.hpp"
#include "deck/text.hpp"

namespace tumble {
namespace {

/// Looks only at the head of a table, which is its first few thousand lines.
class ShapeFinder {
 public:
  ShapeFinder(TableLines lines, const ControlList& controls, TableReport& report)
      : names_(table_column_names(controls)), report_(report) {
    constexpr std::size_t enough = 5000;  // far beyond any instrument's preamble
    for (std::size_t with_cells = 0; !lines.done() && with_cells < enough;) {
      head_.push_back(lines.next());
      with_cells += head_.back().kind == LineKind::cells ? 1 : 0;
    }
  }

  TableShape find(const std::vector<std::string>& given) {
    header_ = find_header(head_, names_);
    // If the deck names the columns, only a whole header counts. "Time" may be a line of a
    // preamble.
    if (header_ && !given.empty() &&
        (!header_->all_known() || (header_->headings.size() == 1 && given.size() > 2))) {
      header_.reset();
    }
    for (std::size_t i = header_ ? header_->line + 1 : 0; i < head_.size(); ++i) {
      if (head_[i].kind == LineKind::cells) below_.push_back(head_[i]);
    }
    if (below_.empty()) {
      report_.refuse(0, "the table needs at least two rows of numbers, and has none.");
    }
    choose_columns(given);
    if (header_) refuse_rows_above_header();
    find_usual_kinds();
    const std::size_t first = header_ ? first_below_header() : first_without_header();
    shape_.first_row = below_[first].number;
    if (first > 0) warn_if_title_may_be_row(below_[first - 1]);
    read_labels(first);
    return std::move(shape_);
  }

 private:
  [[nodiscard]] Cells cells_of(const TableLine& line) const {
    return split_cells(line.text, shape_.separator);
  }

  [[nodiscard]] bool is_row(const TableLine& line) const {
    return shape_.holds_row(cells_of(line));
  }

  static bool has_number(const Cells& cells) {
    return std::any_of(cells.begin(), cells.end(), parse_cell);
  }

  void choose_columns(const std::vector<std::string>& given) {
    if (!header_ && given.empty()) {
      const auto numeric = std::ranges::find_if(
          below_, [](const TableLine& line) { return looks_numeric(kind_of(trim(line.text))); });
      report_.refuse(numeric == below_.end() ? 0 : numeric->number,
                     "no header with known names comes before the numbers. Write one such as "
                     "'time,stiffness,speed', or give 'columns' in the deck.");
    }
    std::vector<TableColumn>& columns = shape_.columns;
    if (header_) {
      for (const auto& [text, name, unit, known] : header_->headings) {
        columns.push_back({known ? name : "skip", text, unit});
      }
    } else {
      for (const std::string& name : given) columns.push_back({name});
    }
    shape_.separator = header_ && columns.size() > 1 ? header_->separator : best_separator();
    if (!header_) return;
    check_unknown_columns();
    if (has_unnamed_index()) columns.insert(columns.begin(), {"skip"});
    if (given.empty()) return;
    columns.resize(std::max(columns.size(), given.size()), {"skip"});
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (i < given.size() && given[i] == "skip") {
        columns[i].name = "skip";
      } else if (columns[i].name != (i < given.size() ? given[i] : "skip")) {
        report_.refuse(head_[header_->line].number,
                       "the header differs from the deck's 'columns'. Remove one of them.");
      }
    }
  }

  /// The separator with which most lines are rows. A row with no number to spare counts twice.
  char best_separator() {
    // If no line is a row, the message should speak of the cells that the user sees.
    const auto* seen = std::ranges::find_if(table_separators, [&](char candidate) {
      return candidate == ' ' || below_.back().text.find(candidate) != std::string_view::npos;
    });
    char best = *seen;
    std::size_t most = 0;
    for (const char candidate : table_separators) {
      shape_.separator = candidate;
      std::size_t points = 0;
      for (const TableLine& line : below_) {
        if (candidate != ' ' && line.text.find(candidate) == std::string_view::npos) continue;
        const Cells cells = cells_of(line);
        if (!shape_.holds_row(cells)) continue;
        points += parse_cell(cell_at(cells, shape_.columns.size())) ? 1 : 2;
      }
      if (points > most) best = candidate;
      most = std::max(most, points);
    }
    return best;
  }

  /// An unknown column of words is passed over. One of numbers is refused, since it may be a
  /// control under another name.
  void check_unknown_columns() {
    const bool has_control = std::ranges::any_of(
        shape_.columns, [](const TableColumn& c) { return c.used() && c.name != "time"; });
    const std::span<const std::string> meant(names_.begin(), names_.end() - 1);  // without "skip"
    for (std::size_t i = 0; i < shape_.columns.size(); ++i) {
      const std::string& name = header_->headings[i].name;
      if (header_->headings[i].known) continue;
      long words_over_numbers = 0;
      for (const TableLine& line : below_) {
        const Cells cells = cells_of(line);
        const CellKind kind = kind_of(cell_at(cells, i));
        if (kind == CellKind::empty || !has_number(cells)) continue;
        words_over_numbers += kind == CellKind::number ? -1 : 1;
      }
      shape_.columns[i].remarks = true;
      if (has_control && words_over_numbers >= 0 && nearest_word(name, meant) == nullptr) continue;
      report_.refuse(head_[header_->line].number,
                     "the column {} is unknown. {} To rename columns, or to skip some, give "
                     "'columns' in the deck.",
                     in_quotes(name), suggestion(name, names_));
    }
  }

  /// R's write.table puts a name before each row, and no heading above them. The names are quoted,
  /// or count from 1. After a comma such a count might be the whole part of a number.
  [[nodiscard]] bool has_unnamed_index() const {
    bool quoted = true;
    bool counts = shape_.separator != ',';
    for (std::size_t i = 0; i < below_.size(); ++i) {
      const Cells cells = cells_of(below_[i]);
      if (cells.size() != shape_.columns.size() + 1) return false;
      const std::string_view text = trim(below_[i].text);
      quoted = quoted && text.starts_with('"') &&
               (!text.ends_with('"') || kind_of(cells.back()) == CellKind::word);
      counts = counts && cells[0] == std::to_string(i + 1) &&
               (shape_.columns.back().remarks || parse_cell(cells.back()));
    }
    return quoted || (counts && !shape_.columns.back().remarks);
  }

  void refuse_rows_above_header() const {
    for (const TableLine& line : std::span(head_).first(header_->line)) {
      const Cells cells = cells_of(line);
      if (line.kind != LineKind::cells || !shape_.holds_row(cells) || !parse_cell(cells[0]) ||
          cells.size() != shape_.columns.size()) {
        continue;
      }
      const std::size_t header = head_[header_->line].number;
      report_.refuse(line.number,
                     "these numbers come before the header in row {}. If they are no data, give "
                     "'skip_rows: {}'.",
                     header, header - 1);
    }
  }

  /// Finds each column's usual kind of cell from the head's last five rows, which are past any
  /// preamble.
  void find_usual_kinds() {
    std::vector<std::map<CellKind, int>> votes(shape_.columns.size());
    int rows = 0;
    for (auto line = below_.rbegin(); line != below_.rend() && rows < 5; ++line) {
      const Cells cells = cells_of(*line);
      if (!shape_.holds_row(cells)) continue;
      ++rows;
      for (std::size_t i = 0; i < votes.size(); ++i) ++votes[i][kind_of(cell_at(cells, i))];
    }
    for (std::size_t i = 0; i < votes.size(); ++i) {
      for (const auto& [kind, count] : votes[i]) {
        if (count >= std::min(2, rows) && (looks_numeric(kind) || 2 * count > rows)) {
          shape_.columns[i].usual = kind;
          break;
        }
      }
    }
  }

  [[nodiscard]] bool has_time_column() const {
    return std::ranges::count(shape_.columns, "time", &TableColumn::name) > 0;
  }

  /// Only a line of words, such as units, may come between a header and the rows. Dashes may stand
  /// for all the units if there is a time column, which would show that a row is missing.
  [[nodiscard]] std::size_t first_below_header() const {
    for (std::size_t i = 0; i < below_.size(); ++i) {
      const Cells cells = cells_of(below_[i]);
      const auto is_word = [](std::string_view cell) { return kind_of(cell) == CellKind::word; };
      if (has_time_column() && std::ranges::count(cells, "-") == std::ssize(cells)) continue;
      if (has_number(cells) || (!cells[0].empty() && std::ranges::none_of(cells, is_word)))
        return i;
    }
    return 0;
  }

  /// Whether the line begins as a row does. Then it must not be taken for a title.
  [[nodiscard]] bool may_be_damaged_row(const Cells& cells) const {
    for (std::size_t i = 0; i < std::min(cells.size(), shape_.columns.size()); ++i) {
      const TableColumn& column = shape_.columns[i];
      if (cells[i].empty() || (!column.used() && column.usual == CellKind::word)) continue;
      return looks_numeric(kind_of(cells[i]));
    }
    return false;
  }

  /// Whether the line, though it would do for a row, is a setting such as "Sample rate,78125".
  [[nodiscard]] bool is_setting(std::size_t index) const {
    const TableColumn& first = shape_.columns[0];
    const Cells cells = cells_of(below_[index]);
    if (first.used() || first.usual == CellKind::word) return false;
    if (cells[0].empty())
      return looks_numeric(first.usual) && counts_from_zero(std::span(cells).subspan(1));
    if (kind_of(cells[0]) != CellKind::word) return false;
    if (looks_numeric(first.usual)) return true;
    // Where the rows leave that column empty, settings may stand beside them, or above a title.
    for (++index; index < below_.size(); ++index) {
      if (kind_of(cell_at(cells_of(below_[index]), 0)) != CellKind::word) break;
      if (!is_row(below_[index])) return true;
    }
    return false;
  }

  [[nodiscard]] std::size_t first_without_header() const {
    std::size_t first = 0;
    while (first < below_.size() && (!is_row(below_[first]) || is_setting(first))) ++first;
    if (first == below_.size()) {  // reading will say what is wrong
      first = 0;
      while (first + 1 < below_.size() && !may_be_damaged_row(cells_of(below_[first]))) ++first;
    }
    while (first > 0 && !is_row(below_[first - 1]) &&
           may_be_damaged_row(cells_of(below_[first - 1]))) {
      --first;
    }
    return first;
  }

  /// The line above the first row might be a damaged row, if it has a number or stands where only
  /// units may. Below a header with a time column, the first time would reveal the missing row.
  void warn_if_title_may_be_row(const TableLine& above) {
    const Cells cells = cells_of(above);
    const bool maybe_row =
        header_ ? !has_time_column() && above.text.find_first_of("([") == std::string_view::npos
                : has_number(cells) && !cells[0].empty() && cells.size() == shape_.columns.size();
    if (!maybe_row) return;
    report_.warn(
        above.number,
        "{} is passed over, and the data start below it. To confirm that, give 'skip_rows: {}'{}.",
        in_quotes(above.text), above.number, header_ ? " and 'columns'" : "");
  }

  /// The one or two lines of words above the rows may give names and units, whatever the names.
  void read_labels(std::size_t first) {
    shape_.labelled = header_.has_value();
    if (header_) first = std::min<std::size_t>(first, 1);  // any further lines are remarks
    for (std::size_t i = first; i-- > first - std::min<std::size_t>(first, 2);) {
      const std::vector<Heading> labels = read_headings(below_[i].text, shape_.separator, names_);
      if (labels.size() < shape_.columns.size() || has_number(cells_of(below_[i]))) return;
      shape_.labelled = true;
      for (std::size_t c = 0; c < shape_.columns.size(); ++c) {
        std::string& unit = shape_.columns[c].unit;
        if (unit.empty() && labels[c].text != "-")
          unit = header_ && !labels[c].name.empty() ? labels[c].text : labels[c].unit;
      }
    }
  }

  std::vector<std::string> names_;
  TableReport& report_;
  std::vector<TableLine> head_;
  std::optional<Header> header_;
  std::vector<TableLine> below_;  ///< the head's lines with cells, after the header
  TableShape shape_;
};

}  // namespace

bool TableShape::holds_row(const Cells& cells) const {
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (columns[i].used() && !parse_cell(cell_at(cells, i))) return false;
  }
  return !cells.empty();
}

TableShape find_table_shape(TableLines lines, const ControlList& controls,
                            const std::vector<std::string>& columns, TableReport& report) {
  return ShapeFinder(lines, controls, report).find(columns);
}

}  // namespace tumble
