// The tables that the commands print.
#pragma once

#include <string>
#include <vector>

#include "output/record.hpp"

namespace tumble {

using TextRow = std::vector<std::string>;

/// The rows in aligned columns.
std::string format_table(const std::vector<TextRow>& rows);

/// The headings of the closing table, and its row for one group below /protocols.
TextRow closing_headings();
TextRow closing_row(const Group& protocol);

bool passed(const Group& protocol);

/// Where the solvers disagree, each line led by `prefix`.
std::string explain_disagreement(const Group& protocol, const std::string& prefix);

}  // namespace tumble
