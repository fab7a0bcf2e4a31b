// Turns any function of time into the polynomial pieces of a Protocol, by adaptive piecewise
// Chebyshev interpolation. A piece is accepted if the last two terms of its series are small, and
// jumps and kinks are located by bisection.
#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <numbers>

#include "protocol/error.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

using ControlFunction = std::function<Controls(double t)>;

/// Times at which to look at a function that does not say where its features are: one in each of
/// `count` equal intervals from 0 to `end`.
struct Scan {
  double end = 0;
  std::uint64_t count = 0;
  /// Whether the times are scattered within their intervals by the golden-ratio sequence, so that
  /// no period can hide between them. If not, each is its interval's start, as users' round times
  /// are.
  bool scattered = false;

  [[nodiscard]] double time(std::uint64_t index) const {
    const auto i = static_cast<double>(index);
    const double turns = scattered ? (i + 1) * std::numbers::phi : 0;
    return end * (i + (turns - std::floor(turns))) / static_cast<double>(count);
  }

  /// The index of the interval that holds t.
  [[nodiscard]] std::uint64_t interval_at(double t) const {
    return count == 0 ? 0 : static_cast<std::uint64_t>(t / end * static_cast<double>(count));
  }
};

struct FitOptions {
  /// The error allowed in a control, relative to its size on the piece plus its `floor`. The error
  /// that the rounding of the time causes is allowed on top of that.
  double tolerance = 1e-12;
  Controls floor;
  /// Times at which the fit must hold too. They reveal narrow pulses.
  Scan probes;
  std::size_t most_pieces = 20'000;  ///< bounds the time that a hopeless fit takes
};

/// Extends the protocol to `end` with pieces that follow `controls`. Each piece is about as long as
/// the tolerance allows, and one ends wherever the function jumps or kinks. It stops short, and
/// returns false, at `most_pieces`. Throws ProtocolError at a pole.
bool try_to_append_fit(Protocol& protocol, double end, const ControlFunction& controls,
                       const FitOptions& options);

/// The same for a function that cannot need many pieces. It is a ProtocolError if it does.
void append_fit(Protocol& protocol, double end, const ControlFunction& controls,
                const FitOptions& options);

/// About how many pieces a fit from 0 to `end` would have, from a sample. It errs on the low side.
double estimate_pieces(const ControlList& list, double end, const ControlFunction& controls,
                       const FitOptions& options);

}  // namespace tumble
