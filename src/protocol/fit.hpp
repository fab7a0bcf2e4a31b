// Turns any function of time into the polynomial pieces of a Protocol.
#pragma once

#include <functional>
#include <span>

#include "protocol/protocol.hpp"
#include "protocol/request.hpp"

namespace tumble {

using ControlFunction = std::function<Controls(double t)>;

struct FitOptions {
  /// The error allowed in a control, relative to its size on the piece plus its `floor`.
  double tolerance = 1e-12;
  Controls floor;
  /// Known values, in order of time, that the fit must meet too. They reveal narrow pulses.
  std::span<const TimedControls> probes;
};

/// Extends the protocol to `end` with pieces that follow `controls`. Each piece is as long as the
/// tolerance allows, so one ends wherever the function jumps or kinks.
void append_fit(Protocol& protocol, double end, const ControlFunction& controls,
                const FitOptions& options);

/// Options for a function that is smooth, and known to rounding.
FitOptions smooth_fit(const Transition& transition);

}  // namespace tumble
