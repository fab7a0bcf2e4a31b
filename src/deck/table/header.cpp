#include "deck/table/header.hpp"

#include "deck/text.hpp"

namespace tumble {
namespace {

/// What pandas and R call a column of row numbers, also after reading their own files back.
bool names_an_index(const std::string& name) {
  const std::string stem = name.substr(0, name.find_last_not_of("0123456789._:") + 1);
  return is_one_of(stem, {"", "index", "unnamed", "level", "x", "row.names", "rowname", "#"});
}

Heading heading_of(std::string_view cell, std::span<const std::string> names) {
  const std::size_t cut = std::min(cell.find_first_of("([/"), cell.size());
  Heading heading{std::string(cell), lowercase(trim(cell.substr(0, cut))), {}};
  std::ranges::replace_if(
      heading.name, [](char c) { return c == ' ' || c == '-'; }, '_');
  if (!contains(names, heading.name) && (cell.empty() || (cut > 0 && names_an_index(heading.name))))
    heading.name = "skip";
  heading.known = contains(names, heading.name);
  if (cut == cell.size()) {
    const std::string last = heading.name.substr(heading.name.find_last_of('_') + 1);
    const bool is_time = is_one_of(last, {"s", "ms", "us", "ns", "min"});
    if (is_time && last != heading.name && !heading.known) heading.unit = last;  // as in time_ms
    return heading;
  }
  const std::size_t end = cell[cut] == '/' ? cell.size() : cell.find_last_of(")]");
  heading.unit = trim(cell.substr(cut + 1, end - cut - 1));
  return heading;
}

/// Scores a line as a header: two points for each known name, less one for each unknown one. A line
/// with a value in it, such as "Time, 10:00", is no header.
std::optional<int> header_score(const std::vector<Heading>& headings) {
  int known = 0;
  int unknown = 0;
  for (const Heading& heading : headings) {
    if (looks_numeric(kind_of(heading.text)) && heading.text != "...1") return std::nullopt;
    if (heading.name != "skip") ++(heading.known ? known : unknown);
  }
  return known > 0 ? std::optional(2 * known - unknown) : std::nullopt;
}

bool is_all_numbers(std::string_view line) {
  return std::ranges::any_of(table_separators, [&](char separator) {
    const Cells cells = split_cells(line, separator);
    return std::all_of(cells.begin(), cells.end(), parse_cell);
  });
}

}  // namespace

std::string column_name(const Control& control) { return lowercase(control.name); }

std::vector<std::string> table_column_names(const ControlList& controls) {
  std::vector<std::string> names{"time"};
  for (const Control& control : controls) names.push_back(column_name(control));
  names.emplace_back("skip");
  return names;
}

std::vector<Heading> read_headings(std::string_view line, char separator,
                                   std::span<const std::string> names) {
  std::vector<std::string> texts;
  bool in_unit = false;
  for (const std::string_view cell : split_cells(line, separator)) {
    // Between blanks, a unit belongs to the name before it, unless the line is all units.
    const bool opens_unit = cell.find_first_of("([") == 0 && !texts.empty() &&
                            texts.back().find_first_of("([") == std::string::npos;
    if (separator == ' ' && (in_unit || opens_unit)) {
      texts.back().append(" ").append(cell);
    } else {
      texts.emplace_back(cell);
    }
    in_unit = texts.back().find_first_of("([") != std::string::npos &&
              texts.back().find_first_of(")]") == std::string::npos;
  }
  std::vector<Heading> headings;
  headings.reserve(texts.size());
  for (const std::string& text : texts) headings.push_back(heading_of(text, names));
  return headings;
}

std::optional<Header> find_header(std::span<const TableLine> lines,
                                  std::span<const std::string> names) {
  std::optional<Header> best;
  int best_score = 0;
  bool after_numbers = false;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const TableLine& line = lines[i];
    const bool comment = line.kind == LineKind::comment;
    if (line.kind == LineKind::cells && is_all_numbers(line.text)) {
      if (best) break;
      after_numbers = true;
    }
    if (line.kind != LineKind::cells && (!comment || after_numbers)) continue;
    const std::size_t start = comment ? line.text.find_first_not_of("#%/ ") : 0;
    for (const char separator : table_separators) {
      Header header{
          i, separator,
          read_headings(line.text.substr(std::min(start, line.text.size())), separator, names)};
      const std::optional<int> score = header_score(header.headings);
      if (!score || (comment && !header.all_known())) continue;
      // In a tie the later line wins, except that a comment wins only over another comment.
      const bool wins_tie =
          best && best->line < i && (!comment || lines[best->line].kind == LineKind::comment);
      if (best && *score < best_score + (wins_tie ? 0 : 1)) continue;
      best = std::move(header);
      best_score = *score;
    }
  }
  return best;
}

}  // namespace tumble
