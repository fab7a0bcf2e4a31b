#include "deck/table/cells.hpp"

#include <algorithm>
#include <cstring>

#include "deck/text.hpp"

namespace tumble {
namespace {

/// Whether the line starts with an error such as #DIV/0! or ####. Such a row is damaged data, and
/// must not pass for a comment.
bool starts_with_spreadsheet_error(std::string_view line) {
  const std::string_view cell = line.substr(0, line.find_first_of(",;\t "));
  const bool too_narrow = cell.size() >= 3 && cell.size() + 1 < line.size() &&
                          line[cell.size()] != ' ' &&
                          cell.find_first_not_of('#') == std::string_view::npos &&
                          line.find_first_of("0123456789") != std::string_view::npos;
  const bool capitals = std::ranges::all_of(cell, [](unsigned char c) {
    return c > 0x7F || (c >= 'A' && c <= 'Z') || std::strchr("#/0!?", c) != nullptr;
  });
  return too_narrow || cell == "#NV" ||
         (capitals && cell.size() > 2 && cell.find_first_of("/!?") != std::string_view::npos);
}

/// Whether a cell that is no number stands for one, as do "~5", "12:30", "-" and "n/a".
bool is_almost_number(std::string_view cell) {
  if (cell.starts_with('#') && starts_with_spreadsheet_error(cell)) return true;
  for (const std::string_view sign : {"\u2248", "~", "<", ">"}) {
    if (cell.starts_with(sign)) return parse_cell(cell.substr(sign.size())).has_value();
  }
  const std::size_t start = cell.find_first_not_of("+-.,");
  if (start == std::string_view::npos) return cell.size() <= 2;  // more dashes are a ruled line
  const std::string bare = lowercase(cell.substr(start));
  const bool wide_digit = bare >= "\uFF10" && bare < "\uFF1A";
  if (wide_digit || is_digit(bare[0])) {
    return !(bare.starts_with("1/") && bare.size() > 2 && bare[2] > '9');  // as in the unit 1/s
  }
  // Fortran fills a number that does not fit with stars. More of them are a ruled line.
  if (bare.find_first_not_of("*#") == std::string::npos) return bare.size() <= 16;
  return is_one_of(bare, {"nan", "inf", "infinity", "na", "n/a", "null", "none", "?"});
}

}  // namespace

Cells split_cells(std::string_view line, char separator, Cells cells) {
  cells.clear();
  std::size_t begin = 0;
  bool in_quotes = false;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size()) {
      if (line[i] == '"') in_quotes = !in_quotes;
      const bool separates = line[i] == separator || (separator == ' ' && line[i] == '\t');
      if (in_quotes || !separates) continue;
    }
    std::string_view cell = trim(line.substr(begin, i - begin));
    begin = i + 1;
    if (separator == ' ' && cell.empty()) continue;
    if (cell.size() >= 2 && cell.front() == cell.back() && (cell[0] == '"' || cell[0] == '\'')) {
      cell = trim(cell.substr(1, cell.size() - 2));
    }
    cells.push_back(cell);
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

TableLine TableLines::next() {
  TableLine line{++number_, LineKind::cells, take_line(rest_)};
  const std::string_view bare = trim(line.text);
  if ((bare.starts_with('#') && !starts_with_spreadsheet_error(bare)) || bare.starts_with('%') ||
      bare.starts_with("//") || is_markdown_fence(bare)) {
    line.kind = LineKind::comment;
  } else if (bare.find_first_not_of(",;\t\" ") == std::string_view::npos) {
    line.kind = bare.empty() ? LineKind::blank : LineKind::separators;
  } else {
    for (const char* comment : {" # ", "\t# "}) {
      // A mark within quotes is part of a remark.
      const std::string_view before = line.text.substr(0, line.text.find(comment));
      if (before.size() < line.text.size() && std::ranges::count(before, '"') % 2 == 0) {
        line.text = before;
      }
    }
  }
  return line;
}

std::optional<double> parse_cell(std::string_view cell) {
  if (const std::optional<double> number = parse_number(cell)) return number;
  std::string plain(cell);
  for (char& c : plain) c = c == ',' ? '.' : c == 'd' || c == 'D' ? 'e' : c;
  return parse_number(plain);
}

CellKind kind_of(std::string_view cell) {
  if (cell.empty()) return CellKind::empty;
  if (parse_cell(cell)) return CellKind::number;
  return is_almost_number(cell) ? CellKind::almost_number : CellKind::word;
}

bool counts_from_zero(std::span<const std::string_view> cells) {
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (cells[i] != std::to_string(i)) return false;
  }
  return true;
}

}  // namespace tumble
