#include "protocol/lag.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "numerics/quadrature.hpp"
#include "protocol/fit.hpp"

namespace tumble {
namespace {

constexpr double memory = 32;  ///< response times after which the past weighs 1e-14

/// The lagging controls y at t, given their values at the start t0 of the piece. With the command u
/// and the response time T, Gauss quadrature on panels of up to 8 T gives
///
///   y(t) = u(t) + (y(t0) - u(t)) exp(-(t - t0)/T) + integral of (u(t - s T) - u(t)) exp(-s) ds.
Controls response(const Protocol& commanded, std::size_t piece, const Controls& start,
                  double response_time, double t) {
  const double elapsed = (t - commanded.begin(piece)) / response_time;
  const Controls now = commanded.at(piece, t);
  Controls behind = std::exp(-elapsed) * (start - now);
  if (commanded.is_constant(piece)) return now + behind;

  const double window = std::min(elapsed, memory);
  const int panels = 1 + static_cast<int>(window / 8);
  // Three nodes are enough for a straight line over so short a time, as between a table's rows.
  const bool brief_line = window < 1e-3 && commanded.terms(piece) == 2;
  for (int panel = 0; panel < panels; ++panel) {
    for (const auto& [u, weight] : brief_line ? gauss_rule<3>() : gauss_rule<16>()) {
      const double age = (panel + u) * window / panels;
      behind = behind + weight * window / panels * std::exp(-age) *
                            (commanded.at(piece, t - age * response_time) - now);
    }
  }
  return now + behind;
}

}  // namespace

Protocol with_lag(const Protocol& commanded, double response_time) {
  if (response_time == 0) return commanded;
  if (response_time < 1e-9 * commanded.duration()) {
    throw ProtocolError("response_time",
                        fmt::format("{:.6g} is under 1e-9 of the duration, too brief to resolve. "
                                    "Write 0 for no lag.",
                                    response_time));
  }
  FitOptions options;
  // The rounding of the time counts relative to the response time.
  options.tolerance += 1e-15 * commanded.duration() / response_time;
  options.floor = commanded.scale();
  Protocol lagging(commanded.transition());
  Controls start = commanded.transition().initial;
  for (std::size_t piece = 0; piece < commanded.pieces(); ++piece) {
    const double end = piece == commanded.last_piece()
                           ? commanded.begin(piece) + memory * response_time
                           : commanded.end(piece);
    const auto controls = [&](double t) {
      return response(commanded, piece, start, response_time, t);
    };
    append_fit(lagging, end, controls, options);
    start = controls(end);
  }
  lagging.set_duration(commanded.duration());
  return lagging;
}

}  // namespace tumble
