// The lines of a table, their cells, and the numbers in them.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace tumble {

/// In order of preference.
inline constexpr std::array table_separators{';', '\t', ',', '|', ' '};

enum class LineKind {
  blank,
  separators,  ///< cells that are all empty
  comment,
  cells,
};

struct TableLine {
  std::size_t number = 0;  ///< from 1
  LineKind kind = LineKind::blank;
  std::string_view text;  ///< without a comment that follows the cells
};

/// Reads a table's text line by line. A copy goes on from the same line.
class TableLines {
 public:
  explicit TableLines(std::string_view text) : rest_(text) {}
  [[nodiscard]] bool done() const { return rest_.empty(); }
  TableLine next();

 private:
  std::string_view rest_;
  std::size_t number_ = 0;
};

using Cells = std::vector<std::string_view>;

inline std::string_view cell_at(const Cells& cells, std::size_t column) {
  return column < cells.size() ? cells[column] : "";
}

/// Cuts a line at a separator, or at runs of blanks if that is a space. Cells lose their padding
/// and quotes, and empty ones at the end are dropped. Old `cells` may be given, to reuse their
/// memory.
Cells split_cells(std::string_view line, char separator, Cells cells = {});

/// A number with a decimal point or a decimal comma, and an exponent with E or Fortran's D.
std::optional<double> parse_cell(std::string_view cell);

enum class CellKind {
  number,
  almost_number,  ///< a date, a mistyped number, or what programs write for a missing one
  word,
  empty,
};

CellKind kind_of(std::string_view cell);

inline bool looks_numeric(CellKind kind) {
  return kind == CellKind::number || kind == CellKind::almost_number;
}

/// Whether the cells are 0, 1, 2 and so on, as pandas heads columns that have no names.
bool counts_from_zero(std::span<const std::string_view> cells);

}  // namespace tumble
