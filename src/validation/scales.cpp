#include "validation/scales.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/interruption.hpp"
#include "pde/resolution.hpp"

namespace tumble {

Scales scales_of(const Protocol& protocol, const Envelope& envelope,
                 std::span<const double> frames) {
  const Model& model = protocol.transition().model;
  const auto energy = [&](double x) {
    return model.energy_per_stiffness(square(x), square(square(x)));
  };
  Scales scales;
  scales.sharp_edges = edges_of(envelope) != Edges::smooth;
  double range = 0;
  double gross = 0;
  // The stiffness is known only to rounding, so no work is too small to have an error.
  const double least_change = 1e-4 * protocol.scale()[stiffness];
  double widest = 0;
  double held = protocol.transition().initial[stiffness];
  Extent last = envelope.at(0);
  const auto move_to = [&](std::size_t piece, double t) {
    const double now = protocol.at(piece, t)[stiffness];
    const Extent extent = envelope.at(piece, t);
    range += std::abs(now - held) * energy(std::max(extent.half_width, last.half_width));
    gross += std::abs(now - held) * (energy(extent.spread) + energy(last.spread)) / 2;
    held = now;
    widest = std::max(widest, extent.spread);
    last = extent;
  };

  std::size_t piece = 0;
  double t = 0;
  const auto walk_to = [&](double end) {
    interruption_point();
    const std::size_t parts = 2 * (protocol.terms(piece) - 1);
    for (std::size_t i = 1; i < parts; ++i) {
      move_to(piece, std::lerp(t, end, static_cast<double>(i) / static_cast<double>(parts)));
    }
    move_to(piece, t = end);
  };
  move_to(0, 0);
  for (const double frame : frames) {
    for (; protocol.end(piece) <= frame; move_to(++piece, t)) walk_to(protocol.end(piece));
    walk_to(frame);
    scales.half_width.push_back(last.half_width);
    scales.work_range.push_back(range);
    scales.gross_work.push_back(gross + least_change * energy(widest));
  }
  return scales;
}

}  // namespace tumble
