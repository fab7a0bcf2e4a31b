// A protocol as rows of controls, for files and instruments. A jump is a repeated time.
#pragma once

#include <optional>
#include <vector>

#include "protocol/protocol.hpp"

namespace tumble {

struct TimedControls {
  double time;
  Controls controls;
};

/// How closely lines between a protocol's rows follow it, relative to each control's size. It is
/// 1e-6, unless the curves of a long wave would then take more than `most_curve_rows`.
struct Sampled {
  double accuracy;
  double rows;
};

inline constexpr double usual_accuracy = 1e-6;
inline constexpr double most_curve_rows = 2e6;

Sampled plan_sampling(const Protocol& protocol);

/// Rows from the initial controls to the target's. With `every` they are that far apart, with a
/// pair at each jump; without it, they are as `plan_sampling` says.
std::vector<TimedControls> sample_controls(const Protocol& protocol,
                                           std::optional<double> every = std::nullopt);

}  // namespace tumble
