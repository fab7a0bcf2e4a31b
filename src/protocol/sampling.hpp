// A protocol as rows of controls, for files and instruments. A jump is a repeated time.
#pragma once

#include <optional>
#include <vector>

#include "protocol/protocol.hpp"
#include "protocol/request.hpp"

namespace tumble {

/// Rows from the initial controls to the target's. With `every` they are that far apart, with a
/// pair at each jump; without it, linear interpolation is good to 1e-6 of each control's size.
std::vector<TimedControls> sample_controls(const Protocol& protocol,
                                           std::optional<double> every = std::nullopt);

}  // namespace tumble
