// The form of the tables that the commands print.
#pragma once

#include <string>
#include <vector>

#include "numerics/numbers.hpp"

namespace tumble {

using TextRow = std::vector<std::string>;

/// As in "0 to 2.5". An end that is 0 but for rounding is shown as 0.
std::string format_range(const Range& range, int digits);

/// The rows in aligned columns.
std::string format_table(const std::vector<TextRow>& rows);

}  // namespace tumble
