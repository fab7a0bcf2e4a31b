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
  Controls controls;
  Extent extent;
  Size energy;  ///< over the stiffness, in a trap that is built in
  Size force;   ///< likewise
};

/// The sizes in a trap that is built in, at the ensemble's edge and at a usual distance.
struct RoundSizes {
  const Model& model;

  [[nodiscard]] Waypoint at(double t, const Controls& c, const Extent& extent) const {
    const double far = extent.half_width + std::abs(extent.middle - c[center]);
    const double usual = std::sqrt(static_cast<double>(model.dimension())) * extent.spread +
                         std::abs(extent.mean - c[center]);
    const auto energy = [&](double x) {
      return model.energy_per_stiffness(square(x), square(square(x)));
    };
    const auto force = [&](double x) { return model.force_per_stiffness(x, x * square(x)); };
    return {t, c, extent, {energy(far), energy(usual)}, {force(far), force(usual)}};
  }

  static double factor(const Waypoint& point) { return std::abs(point.controls[stiffness]); }

  static void add_work(Size& work, const Waypoint& from, const Waypoint& to) {
    const Controls& a = from.controls;
    const Controls& b = to.controls;
    work.add(std::abs(b[stiffness] - a[stiffness]), from.energy, to.energy);
    work.add(std::abs(b[center] - a[center]) * std::max(factor(from), factor(to)), from.force,
             to.force);
  }
};

/// The same in a potential, from places all over the mesh and from as many where most particles
/// are.
struct PotentialSizes {
  static constexpr std::size_t samples = 24;
  const Model& model;
  Range height;  ///< along y
  double highest_energy;

  /// Those that are too far up a wall under any of these controls are put at the lowest.
  [[nodiscard]] Points places(const Extent& extent,
                              std::initializer_list<Controls> controls) const {
    Points points = spread_over(extent);
    for (const Controls& c : controls) {
      const std::vector<double> energies = model.energies(c, points);
      const auto lowest = std::ranges::min_element(
          energies, {}, [](double u) { return std::isnan(u) ? HUGE_VAL : u; });
      for (std::size_t n = 0; n < energies.size(); ++n) {
        if (energies[n] <= highest_energy) continue;
        for (std::vector<double>& axis : points) axis[n] = axis[lowest - energies.begin()];
      }
    }
    return points;
  }

  [[nodiscard]] Points spread_over(const Extent& extent) const {
    const Range all{model.symmetric() ? 0 : extent.middle - extent.half_width,
                    extent.middle + extent.half_width};
    const double reach = std::sqrt(3.0 * static_cast<double>(model.dimension())) * extent.spread;
    const Range most{std::max(all.min, extent.mean - reach),
                     std::min(all.max, extent.mean + reach)};
    Points points{spaced_values(all.min + 1e-3 * all.width(), all.max, samples, false)};
    for (const double x : spaced_values(most.min + 1e-3 * most.width(), most.max, samples, false))
      points[0].push_back(x);
    if (model.geometry() != Geometry::plane) return points;
    // A cross, since a wall may be ever so high in the corners. Every other place is on its
    // upright.
    points.emplace_back(2 * samples, height.middle());
    for (std::size_t n = 1; n < 2 * samples; n += 2) {
      points[0][n] = extent.mean;
      points[1][n] += height.width() * (n < samples ? 1 : 0.4) *
                      (static_cast<double>(n % samples) / samples - 0.5);
    }
    return points;
  }

  static Size size_of(const std::vector<double>& values, double zero) {
    const auto [least, most] = std::ranges::minmax(values);
    Size size{most - least, 0};
    for (const double value : std::span(values).last(samples))
      size.gross += std::abs(value - zero) / samples;
    return size;
  }

  [[nodiscard]] Waypoint at(double t, const Controls& c, const Extent& extent) const {
    const Points points = places(extent, {c});
    const std::vector<double> energies = model.energies(c, points);
    const Points gradients = model.potential()->gradients(c, points);
    Size force = size_of(gradients[0], 0);
    if (model.geometry() == Geometry::plane)
      force.add(1, size_of(gradients[1], 0), size_of(gradients[1], 0));
    return {t, c, extent, size_of(energies, std::ranges::min(energies)), force};
  }

  static double factor(const Waypoint& /*point*/) { return 1; }

  void add_work(Size& work, const Waypoint& from, const Waypoint& to) const {
    const Size change =
        size_of(model.potential()->changes(from.controls, to.controls,
                                           places(to.extent, {from.controls, to.controls})),
                0);
    work.add(1, change, change);
  }
};

template <typename TrapSizes>
Scales walk(const TrapSizes& trap, const Protocol& protocol, const Envelope& envelope,
            std::span<const double> frames) {
  const Model& model = trap.model;
  const double propulsion =
      model.keeps_its_speed()
          ? 1
          : Envelope::deviations / std::sqrt(static_cast<double>(model.dimension()));  // at most
  const auto power_at = [&](const Waypoint& point) {
    const double drive = square(point.controls[speed]) / model.mobility;
    const double pull = std::abs(point.controls[speed]) * trap.factor(point);
    return Size{(model.keeps_its_speed() ? 0 : drive * square(propulsion)) +
                    2 * pull * propulsion * point.force.range,
                drive + pull * point.force.gross};
  };

  Scales scales;
  scales.sharp_edges = edges_of(envelope) != Edges::smooth;
  scales.mesh_key = !has_own_mesh(model) ? "grid.cells"
                    : model.two_state()  ? "grid.mesh_cells"
                                         : "grid.mesh_cells or grid.modes";
  scales.span_keys = has_plane_pde(model) ? "grid.mesh_x and grid.mesh_y" : "";
  // The trap is known only to rounding, so no work is too small to have an error.
  const double least_change =
      1e-4 * (model.potential() != nullptr ? 1 : protocol.scale()[stiffness]);
  double most_energy = 0;
  Size work;
  Size active_work;
  const Waypoint first = trap.at(0, protocol.transition().initial, envelope.at(0));
  Waypoint last = first;
  const auto move_to = [&](std::size_t piece, double t) {
    const Waypoint now = trap.at(t, protocol.at(piece, t), envelope.at(piece, t));
    trap.add_work(work, last, now);
    active_work.add(t - last.time, power_at(last), power_at(now));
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
    const Extent& extent = last.extent;
    scales.span.push_back({extent.middle - extent.half_width, extent.middle + extent.half_width});
    const bool has_height = model.geometry() == Geometry::plane && model.potential() != nullptr;
    const Range height = has_height ? envelope.bounds()[1] : Range{};
    const double width = std::max((model.symmetric() ? 1 : 2) * extent.half_width, height.width());
    if (!model.symmetric())
      scales.position.add(width, std::max(extent.spread, height.width() / 20));
    scales.variance.add(square(width), 0);
    scales.fourth_moment.add(square(square(std::max({std::abs(extent.middle) + extent.half_width,
                                                     -height.min, height.max}))),
                             0);
    scales.work.add(work.range, work.gross + least_change * most_energy);
    scales.active_work.add(active_work.range, active_work.gross);
    Size heat{work.range + active_work.range, work.gross + active_work.gross};
    for (const Waypoint& end : {first, last}) heat.add(trap.factor(end), end.energy, end.energy);
    scales.heat.add(heat.range, heat.gross);
  }
  return scales;
}

}  // namespace

Scales scales_of(const Protocol& protocol, const Envelope& envelope,
                 std::span<const double> frames) {
  const Model& model = protocol.transition().model;
  if (const PilotEstimates* pilot = envelope.pilot()) {
    return walk(PotentialSizes{model, envelope.bounds()[1], pilot->highest_energy()}, protocol,
                envelope, frames);
  }
  return walk(RoundSizes{model}, protocol, envelope, frames);
}

}  // namespace tumble
