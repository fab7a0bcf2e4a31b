// The form of the tables that the commands print.
#pragma once

#include <string>
#include <vector>

namespace tumble {

using TextRow = std::vector<std::string>;

/// The rows in aligned columns.
std::string format_table(const std::vector<TextRow>& rows);

}  // namespace tumble
