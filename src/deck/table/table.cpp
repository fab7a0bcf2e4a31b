// From a table's numbers to a protocol's rows: their units, their times, and a summary.
#include "deck/table/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "deck/limits.hpp"
#include "deck/table/header.hpp"
#include "deck/table/rows.hpp"
#include "deck/text.hpp"
#include "numerics/numbers.hpp"

namespace tumble {
namespace {

/// A column that differs from the deck by this factor draws a warning. It is below the 1000 between
/// two prefixes of a unit, so that it catches those where the table also varies a little.
constexpr double suspicious_ratio = 300;

/// A stiffness this many times the deck's is refused, as the run would be all but endless. A kick
/// is let through, if it lasts less than `brief_kick` relaxation times.
constexpr double refused_ratio = 1e5;
constexpr double brief_kick = 0.01;

/// As in 1e6, with no plus sign or leading zero in the exponent.
std::string with_one_digit(double value) {
  const std::string text = fmt::format("{:.0e}", value);
  return fmt::format("{}e{}", text[0], std::stoi(text.substr(2)));
}

class TableReader {
 public:
  TableReader(const std::string& source, const TableLayout& layout)
      : source_(source), layout_(layout), report_(source) {}

  Table read(std::string_view text) {
    TableLines lines(text);
    const std::size_t skipped = layout_.skip_rows.value_or(0);
    for (std::size_t i = 0; i < skipped && !lines.done(); ++i) lines.next();
    if (skipped > 0 && lines.done()) {
      report_.refuse(0, "'skip_rows: {}' passes over the whole file.", skipped);
    }
    report_.pass_over(1, skipped);
    shape_ = find_table_shape(lines, controls(), layout_.columns, report_);
    check_columns();
    rows_ = read_table_rows(lines, shape_, layout_, report_);
    warn_if_first_row_may_be_header(lines);
    if (!layout_.duration) count_time_from_origin();
    for (const Control& control : controls()) {
      if (has_column(control.name)) scale_control(control);
    }
    const std::size_t count = rows_.lines.size();
    if (layout_.duration) spread_evenly();
    if (rows_.values.size() < 2) report_.refuse(0, "the table needs at least two rows of numbers.");
    for (const Control& control : controls()) {
      if (has_column(control.name)) compare_with_deck(control);
    }
    warn_of_units();
    std::string summary = summarise(count);
    return {std::move(rows_.values), std::move(summary), report_.warnings()};
  }

 private:
  [[nodiscard]] const ControlList& controls() const { return layout_.transition.model.controls; }

  [[nodiscard]] long count_columns(std::string_view name) const {
    return std::ranges::count(shape_.columns, lowercase(name), &TableColumn::name);
  }

  [[nodiscard]] bool has_column(std::string_view name) const { return count_columns(name) > 0; }

  [[nodiscard]] std::optional<double> scale_of(std::string_view name) const {
    const auto found = layout_.scale.find(lowercase(name));
    return found == layout_.scale.end() ? std::nullopt : std::optional(found->second);
  }

  void check_columns() const {
    for (const TableColumn& column : shape_.columns) {
      if (column.used() && count_columns(column.name) > 1) {
        report_.refuse(0, "there are two columns named '{}'. Keep one of them.", column.name);
      }
    }
    if (has_column("time") && layout_.duration) {
      report_.refuse(0, "the last time is the duration, so the deck must not give 'duration' too.");
    }
    if (!has_column("time") && !layout_.duration) {
      report_.refuse(
          0, "there is no time column. Add one, or give 'duration' for evenly spaced rows.");
    }
    if (!has_column("time") && layout_.origin) {
      report_.refuse(0, "there is no time column for 'time_origin' to shift. Remove that key.");
    }
    for (const auto& [name, factor] : layout_.scale) {
      if (!has_column(name))
        report_.refuse(0, "there is no {0} column to scale. Remove 'scale.{0}'.", name);
    }
  }

  /// With no header, the first row may be one: of numbers, as pandas names its columns, or a count
  /// of the rows, or a setting. Times that rise from 0 show that it is not.
  void warn_if_first_row_may_be_header(TableLines lines) {
    const ControlRows& rows = rows_.values;
    if (layout_.skip_rows || !shape_.columns[0].heading.empty() || rows.size() < 2) return;
    if (shape_.labelled && shape_.columns.size() > 1) return;
    if (!layout_.duration && !layout_.origin && rows.time(1) > rows.time(0)) return;
    TableLine line = lines.next();
    while (line.number < shape_.first_row) line = lines.next();
    const Cells cells = split_cells(line.text, shape_.separator);
    // One more line, such as the interval, may follow a count.
    const auto counts = [&](std::size_t count) {
      return count > 2 && cells[0] == std::to_string(count);
    };
    const bool is_count = counts(rows.size() - 1) || counts(rows.size() - 2);
    const bool is_setting = layout_.duration && kind_of(cells[0]) == CellKind::word;
    if (!counts_from_zero(cells) && !is_count && !is_setting) return;
    report_.warn(line.number,
                 "{} is read as data, but may be a header. Give 'skip_rows: {}' if it is one, and "
                 "'skip_rows: {}' if not.",
                 in_quotes(line.text), line.number, line.number - 1);
  }

  void count_time_from_origin() {
    ControlRows& rows = rows_.values;
    for (std::size_t i = 1; i < rows.size(); ++i) {
      const double before = rows.time(i - 1);
      // A time that falls only in its last digits is a repeated one.
      if (rows.time(i) < before - 1e-15 * std::abs(before)) {
        report_.refuse(rows_.lines[i], "the time goes backwards, from {} to {}. Sort the rows.",
                       before, rows.time(i));
      }
      rows.time(i) = std::max(rows.time(i), before);
    }
    const double first = rows.time(0);
    const double origin = layout_.origin ? layout_.origin->time.value_or(first) : 0;
    // An instrument that adds up its intervals misses 0 by their rounding. Allow a millionth of
    // the mean interval for that.
    const double span = rows.last_time() - first;
    const double rounding = std::max(1e-12, 1e-6 / static_cast<double>(rows.size())) * span;
    if (first > origin + rounding || (first < -rounding && !layout_.origin)) {
      report_.refuse(
          rows_.lines[0],
          "the first time is {}, and must be {}. Give 'time_origin: first' to count from it{}.",
          first, layout_.origin ? "at or before time_origin" : "0",
          first < origin ? ", or 'time_origin: 0' to pass over the rows before 0" : "");
    }
    if (first < origin - rounding) drop_rows_before(origin, rounding);
    const std::optional<double> scale = scale_of("time");
    const double start = rows.time(0);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      double& time = rows.time(i);
      time = time == start ? 0 : std::max(time - origin, 0.0);
      if (scale || origin != 0) time = round_decimal(time * scale.value_or(1));
      check_size("time", time, i);
    }
  }

  /// The first row that is left is at the origin, and is interpolated if there was none.
  void drop_rows_before(double origin, double rounding) {
    ControlRows& rows = rows_.values;
    if (rows.last_time() <= origin + rounding) {
      report_.refuse(0, "time_origin is {}, and the last time is {}. Lower it.", origin,
                     rows.last_time());
    }
    std::size_t start = 0;
    while (rows.time(start) < origin - rounding) ++start;
    if (const std::size_t next = start; rows.time(next) > origin + rounding) {
      --start;
      const bool joined = layout_.interpolation == Interpolation::linear;
      const double share =
          joined ? (origin - rows.time(start)) / (rows.time(next) - rows.time(start)) : 0;
      rows.time(start) = origin;
      for (const Control& control : rows.controls()) {
        rows.value(start, control) +=
            share * (rows.value(next, control) - rows.value(start, control));
      }
    }
    report_.pass_over(rows_.lines[0], rows_.lines[start] - 1);
    rows_.lines.erase(rows_.lines.begin(),
                      rows_.lines.begin() + static_cast<std::ptrdiff_t>(start));
    rows.drop_first(start);
  }

  void check_size(std::string_view name, double value, std::size_t row) const {
    if (std::abs(value) <= limits::largest_number) return;
    report_.refuse(rows_.lines[row], "{} is over the limit of {:g}.", name, limits::largest_number);
  }

  void scale_control(const Control& control) {
    const double scale = scale_of(control.name).value_or(1);
    for (std::size_t i = 0; i < rows_.values.size(); ++i) {
      double& value = rows_.values.value(i, control);
      value = scale * value + 0.0;  // no negative zero
      check_size(control.name, value, i);
      if (value <= 0 && control.in_protocol == Sign::positive) {
        report_.refuse(rows_.lines[i], "{} is {}; it must be positive.", control.name, value);
      }
      if (value < 0 && control.in_protocol == Sign::not_negative)
        report_.refuse(rows_.lines[i], "{} is negative ({}); it must be zero or positive.",
                       control.name, value);
    }
  }

  /// Lines join the rows from 0 to the duration; steps give every row an equal share of it.
  void spread_evenly() {
    ControlRows& rows = rows_.values;
    if (layout_.interpolation == Interpolation::step) {
      rows.add(rows.last_time(), rows.at(rows.size() - 1));
    }
    const std::vector<double> times = spaced_values(0, *layout_.duration, rows.size(), false);
    for (std::size_t i = 0; i < rows.size(); ++i) rows.time(i) = times[i];
  }

  /// A column that never comes near the deck's values is in other units, or is a brief kick.
  void compare_with_deck(const Control& control) {
    const auto& [model, initial, target] = layout_.transition;
    const auto [deck_least, deck_most] =
        std::minmax({std::abs(initial[control]), std::abs(target[control])});
    Range sizes{HUGE_VAL, 0};
    for (std::size_t i = 0; i < rows_.values.size(); ++i) {
      const double size = std::abs(rows_.values.value(i, control));
      if (size > 0) sizes.cover({size, size});
    }
    if (scale_of(control.name) || deck_most == 0 || sizes.max == 0) return;
    if (sizes.min < suspicious_ratio * deck_most &&
        suspicious_ratio * sizes.max > (deck_least > 0 ? deck_least : deck_most)) {
      return;
    }
    const double ratio = sizes.max / deck_most;
    const std::string message = fmt::format(
        "the table's {0} is about {1} times the deck's. If its unit is another, convert it, as by "
        "'scale: {{{0}: {2}}}'; if not, give 'scale: {{{0}: 1}}'.",
        control.name, with_one_digit(ratio),
        with_one_digit(std::pow(10, -std::round(std::log10(ratio)))));
    // In a potential, a control of any name may or may not set the rate of relaxation.
    const bool speeds_up_trap = control == stiffness && model.potential() == nullptr;
    const bool brief = rows_.values.last_time() * model.relaxation_rate(initial) < brief_kick;
    if (ratio > refused_ratio && speeds_up_trap && !brief) report_.refuse(0, "{}", message);
    report_.warn(0, "{}", message);
  }

  void warn_of_units() {
    std::vector<std::string> units;
    std::string example;
    for (const TableColumn& column : shape_.columns) {
      if (!column.used() || column.unit.empty() || scale_of(column.name)) continue;
      units.push_back(fmt::format("{} in {}", column.name, in_quotes(column.unit)));
      if (example.empty()) example = column.name;
    }
    if (units.empty()) return;
    report_.warn(0,
                 "the header gives {}, and units are not converted. Give each a factor, as in "
                 "'scale: {{{}: 1e-3}}', or 1 if the deck has the same unit.",
                 fmt::join(units, " and "), example);
  }

  /// The name of a column that is used, and the range of its values.
  [[nodiscard]] std::string describe_column(const std::string& column) const {
    const ControlRows& rows = rows_.values;
    const auto control = std::ranges::find(controls(), column, column_name);
    if (control == controls().end())
      return fmt::format("time {:.6g} to {:.6g}", rows.time(0), rows.last_time());
    Range range = empty_range;
    for (std::size_t i = 0; i < rows.size(); ++i)
      range.cover({rows.value(i, *control), rows.value(i, *control)});
    return fmt::format("{} {:.6g} to {:.6g}", control->name, range.min, range.max);
  }

  std::string summarise(std::size_t count) {
    std::vector<std::string> ranges;
    std::string passed = report_.lines_passed_over();
    for (std::size_t i = 0; i < shape_.columns.size(); ++i) {
      const TableColumn& column = shape_.columns[i];
      if (column.used()) {
        ranges.push_back(describe_column(column.name));
      } else {
        passed += ", column " +
                  (column.heading.empty() ? std::to_string(i + 1) : in_quotes(column.heading));
      }
    }
    if (rows_.has_remarks) passed += ", remarks after the last column";
    return fmt::format("{}: read {} row{} with {}; passed over {}.", source_, count,
                       count > 1 ? "s" : "", fmt::join(ranges, ", "), passed);
  }

  const std::string& source_;
  const TableLayout& layout_;
  TableReport report_;
  TableShape shape_;
  TableRows rows_;
};

}  // namespace

Table parse_table(std::string_view text, const std::string& source, const TableLayout& layout) {
  return TableReader(source, layout).read(text);
}

}  // namespace tumble
