#include "validation/scales.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/interruption.hpp"
#include "pde/resolution.hpp"

namespace tumble {
namespace {

struct Size {
  double range = 0;
  double gross = 0;

  /// Adds a quantity's integral over some length, given its size at both ends.
  void add(double length, const Size& before, const Size& after) {
    range += length * std::max(before.range, after.range);
    gross += length * (before.gross + after.gross) / 2;
  }
};

struct Waypoint {
  double time;
  double stiffness;
  double half_width;
  Size energy;  ///< over the stiffness
  Size power;   ///< of the propulsion
};

}  // namespace

Scales scales_of(const Protocol& protocol, const Envelope& envelope,
                 std::span<const double> frames) {
  const Model& model = protocol.transition().model;
  const double root_of_axes = std::sqrt(static_cast<double>(model.dimension()));
  const double propulsion =
      model.keeps_its_speed() ? 1 : Envelope::deviations / root_of_axes;  // at most
  const auto energy = [&](double x) {
    return model.energy_per_stiffness(square(x), square(square(x)));
  };
  const auto force = [&](double x) { return model.force_per_stiffness(x, x * square(x)); };
  const auto point_at = [&](const Controls& c, const Extent& extent, double t) {
    const double distance = root_of_axes * extent.spread;
    const double drive = square(c[speed]) / model.mobility;
    const double pull = std::abs(c[speed] * c[stiffness]);
    return Waypoint{t,
                    c[stiffness],
                    extent.half_width,
                    {energy(extent.half_width), energy(distance)},
                    {(model.keeps_its_speed() ? 0 : drive * square(propulsion)) +
                         2 * pull * propulsion * force(extent.half_width),
                     drive + pull * force(distance)}};
  };

  Scales scales;
  scales.sharp_edges = edges_of(envelope) != Edges::smooth;
  scales.mesh_key = model.two_state() ? "grid.cells" : "grid.mesh_cells or grid.modes";
  // The stiffness is known only to rounding, so no work is too small to have an error.
  const double least_change = 1e-4 * protocol.scale()[stiffness];
  double most_energy = 0;
  Size work;
  Size active_work;
  const Waypoint first = point_at(protocol.transition().initial, envelope.at(0), 0);
  Waypoint last = first;
  const auto move_to = [&](std::size_t piece, double t) {
    const Waypoint now = point_at(protocol.at(piece, t), envelope.at(piece, t), t);
    work.add(std::abs(now.stiffness - last.stiffness), last.energy, now.energy);
    active_work.add(t - last.time, last.power, now.power);
    most_energy = std::max(most_energy, now.energy.gross);
    last = now;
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
    scales.variance.add(square(last.half_width), 0);
    scales.fourth_moment.add(square(square(last.half_width)), 0);
    scales.work.add(work.range, work.gross + least_change * most_energy);
    scales.active_work.add(active_work.range, active_work.gross);
    Size heat{work.range + active_work.range, work.gross + active_work.gross};
    for (const Waypoint& end : {first, last})
      heat.add(std::abs(end.stiffness), end.energy, end.energy);
    scales.heat.add(heat.range, heat.gross);
  }
  return scales;
}

}  // namespace tumble
