// What a user asks of a protocol, and the error that says why it cannot be had.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "model/controls.hpp"
#include "protocol/error.hpp"
#include "protocol/sampling.hpp"

namespace tumble {

/// One value for each control, in the order of `control_fields`.
template <typename T>
using PerControl = std::array<T, control_fields.size()>;

enum class Interpolation { linear, step };
enum class Objective { time, work };

/// The settings of every kind of protocol; each kind reads its own.
struct ProtocolRequest {
  std::string name;
  std::string type;
  std::optional<double> duration;  ///< none: the shortest, or set by the kind itself
  PerControl<std::optional<Range>> ranges;
  std::string stiffness_range_of;  ///< a protocol whose stiffness range this one takes
  double response_time = 0;

  // table
  std::vector<TimedControls> rows;
  Interpolation interpolation = Interpolation::linear;

  // formula
  PerControl<std::string> formulas;

  // optimized
  Objective minimize = Objective::time;
  std::optional<double> tolerance;
  PerControl<std::optional<double>> max_slopes;
  std::uint64_t pieces = 0;
  std::uint64_t starts = 0;

  [[nodiscard]] const std::optional<Range>& stiffness_range() const { return ranges[0]; }
};

}  // namespace tumble
