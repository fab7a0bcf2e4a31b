#include "validation/magnitudes.hpp"

#include <cmath>

#include "model/methods.hpp"
#include "numerics/interruption.hpp"
#include "pde/resolution.hpp"
#include "scales/propulsion.hpp"

namespace tumble {
namespace {

/// The trap is known only to rounding, so no work is too small to have an error. The gross work is
/// therefore at least that of a change of the trap by this fraction.
constexpr double least_trap_change = 1e-4;

struct SizesAtTime {
  double time;
  Controls controls;
  Extent extent;
  Size energy;  ///< to be multiplied by the `factor` of its kind of trap
  Size force;   ///< likewise
};

/// The sizes in a trap that is built in, at the ensemble's edge and at a usual distance.
struct BuiltInSizes {
  const Model& model;
  double largest_factor;
  Range height{};  ///< the extent covers all axes, so y needs no range of its own

  [[nodiscard]] SizesAtTime at(double t, const Controls& c, const Extent& extent) const {
    const double far = extent.half_width + std::abs(extent.middle - c[center]);
    const double usual = std::sqrt(static_cast<double>(model.dimension())) * extent.spread +
                         std::abs(extent.mean - c[center]);
    const auto energy = [&](double x) {
      return model.energy_per_stiffness(square(x), square(square(x)));
    };
    const auto force = [&](double x) { return model.force_per_stiffness(x, x * square(x)); };
    return {t, c, extent, {energy(far), energy(usual)}, {force(far), force(usual)}};
  }

  static double factor(const SizesAtTime& point) { return std::abs(point.controls[stiffness]); }

  static void add_work(Size& work, const SizesAtTime& from, const SizesAtTime& to) {
    const Controls& a = from.controls;
    const Controls& b = to.controls;
    work.add(std::abs(b[stiffness] - a[stiffness]), from.energy, to.energy);
    work.add(std::abs(b[center] - a[center]) * std::max(factor(from), factor(to)), from.force,
             to.force);
  }
};

/// The sizes in a potential, from samples all over the support and as many where most particles
/// are.
struct PotentialSizes {
  static constexpr std::size_t samples = 24;  // only orders of magnitude are needed
  static constexpr double largest_factor = 1;
  const Model& model;
  Range height;  ///< along y, if the results are on a plane

  double highest_energy;

  /// A sample that is too far up a wall under any of these controls is moved to the lowest sample.
  [[nodiscard]] Points places(const Extent& extent,
                              std::initializer_list<Controls> controls) const {
    Points points = spread_over(extent);
    for (const Controls& c : controls) {
      const std::vector<double> energies = energies_or_walls(model, c, points);
      const auto lowest = std::ranges::min_element(energies);
      for (std::size_t n = 0; n < energies.size(); ++n) {
        if (energies[n] <= highest_energy) continue;
        for (std::vector<double>& axis : points) axis[n] = axis[lowest - energies.begin()];
      }
    }
    return points;
  }

  [[nodiscard]] Points spread_over(const Extent& extent) const {
    const Range all = Coordinates(model).widened({extent.middle, extent.middle}, extent.half_width);
    const double half_width =
        std::sqrt(3.0 * static_cast<double>(model.dimension())) * extent.spread;
    const Range most{std::max(all.min, extent.mean - half_width),
                     std::min(all.max, extent.mean + half_width)};
    Points points{spaced_values(all.min + 1e-3 * all.width(), all.max, samples, false)};
    for (const double x : spaced_values(most.min + 1e-3 * most.width(), most.max, samples, false))
      points[0].push_back(x);
    if (height.width() == 0) return points;
    // The samples form a cross, since a wall may be arbitrarily high in the corners. Every other
    // one is moved to the arm along y, which is shorter for the samples where most particles are.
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

  [[nodiscard]] SizesAtTime at(double t, const Controls& c, const Extent& extent) const {
    const Points points = places(extent, {c});
    const std::vector<double> energies = model.energies(c, points);
    const Points gradients = model.potential()->gradients(c, points);
    Size force = size_of(gradients[0], 0);
    if (points.size() > 1) force.add(1, size_of(gradients[1], 0), size_of(gradients[1], 0));
    return {t, c, extent, size_of(energies, std::ranges::min(energies)), force};
  }

  static double factor(const SizesAtTime& /*point*/) { return 1; }

  void add_work(Size& work, const SizesAtTime& from, const SizesAtTime& to) const {
    const Size change =
        size_of(model.potential()->changes(from.controls, to.controls,
                                           places(to.extent, {from.controls, to.controls})),
                0);
    work.add(1, change, change);
  }
};

/// Integrates the sizes of the works along the protocol, and records all sizes at each frame.
template <typename TrapSizes>
Magnitudes accumulate_sizes(const TrapSizes& trap, const Envelope& envelope,
                            std::span<const double> frames) {
  const Model& model = trap.model;
  const Protocol& protocol = envelope.protocol();
  const auto propulsion = propulsion_of(model);
  // The active power is v^2 |e|^2/mu - v e . grad U.
  const auto power_at = [&](const SizesAtTime& point) {
    const double free_power = square(point.controls[speed]) / model.mobility;
    const double speed_times_force = std::abs(point.controls[speed]) * trap.factor(point);
    return Size{free_power * propulsion->range_of_square() +
                    2 * speed_times_force * propulsion->top_speed(1) * point.force.range,
                free_power + speed_times_force * point.force.gross};
  };

  Magnitudes found;
  found.sharp_edges = edges_of(envelope) != Edges::smooth;
  found.mesh_key = !has_own_mesh(model)      ? "grid.cells"
                   : model.direction_count() ? "grid.mesh_cells"
                                             : "grid.mesh_cells or grid.modes";
  found.span_keys =
      methods_for(model).pde == Discretisation::plane ? "grid.mesh_x and grid.mesh_y" : "";
  const auto record = [&means = found.other_means](std::vector<double> Means::*series, Size size) {
    auto mean = std::ranges::find(means, series, &MeanSizes::series);
    if (mean == means.end()) mean = means.insert(mean, {series});
    mean->sizes.push_back(size);
  };
  const double least_change = least_trap_change * trap.largest_factor;
  double most_energy = 0;
  Size work;
  Size active_work;
  const SizesAtTime first = trap.at(0, protocol.transition().initial, envelope.at(0));
  SizesAtTime last = first;
  const auto move_to = [&](std::size_t piece, double t) {
    const SizesAtTime now = trap.at(t, protocol.at(piece, t), envelope.at(piece, t));
    trap.add_work(work, last, now);
    active_work.add(t - last.time, power_at(last), power_at(now));
    most_energy = std::max(most_energy, now.energy.gross);
    last = now;
  };

  std::size_t piece = 0;
  double t = 0;
  const auto integrate_to = [&](double end) {
    interruption_point();
    const std::size_t parts = 2 * (protocol.terms(piece) - 1);
    for (std::size_t i = 1; i < parts; ++i) {
      move_to(piece, std::lerp(t, end, static_cast<double>(i) / static_cast<double>(parts)));
    }
    move_to(piece, t = end);
  };
  move_to(0, 0);
  for (const double frame : frames) {
    for (; protocol.end(piece) <= frame; move_to(++piece, t)) integrate_to(protocol.end(piece));
    integrate_to(frame);
    const Extent& extent = last.extent;
    found.span.push_back({extent.middle - extent.half_width, extent.middle + extent.half_width});
    const Range& height = trap.height;
    const double width = std::max((model.symmetric() ? 1 : 2) * extent.half_width, height.width());
    if (!model.symmetric())
      found.position.push_back({width, std::max(extent.spread, height.width() / 20)});
    found.variance.push_back({square(width)});
    const double farthest =
        std::max({std::abs(extent.middle) + extent.half_width, -height.min, height.max});
    found.fourth_moment.push_back({square(square(farthest))});
    record(&Means::mean_work, {work.range, work.gross + least_change * most_energy});
    record(&Means::mean_active_work, active_work);
    Size heat{work.range + active_work.range, work.gross + active_work.gross};
    for (const SizesAtTime& end : {first, last}) heat.add(trap.factor(end), end.energy, end.energy);
    record(&Means::mean_heat, heat);
  }
  return found;
}

}  // namespace

Magnitudes magnitudes_of(const Envelope& envelope, std::span<const double> frames) {
  const Model& model = envelope.model();
  const auto built_in = [&](const BuiltInTrap auto&) {
    return accumulate_sizes(BuiltInSizes{model, envelope.protocol().scale()[stiffness]}, envelope,
                            frames);
  };
  const auto written = [&](const PotentialTrap&) {
    const Range height = model.geometry() == Geometry::plane ? envelope.bounds()[1] : Range{};
    return accumulate_sizes(PotentialSizes{model, height, envelope.highest_energy()}, envelope,
                            frames);
  };
  return std::visit(Overloaded{built_in, written}, model.trap);
}

}  // namespace tumble
