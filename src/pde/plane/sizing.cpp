#include "pde/plane/sizing.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "pde/plane/equations.hpp"

namespace tumble {
namespace {

const double plane_cells_per_detail = std::getenv("CD") ? std::atof(std::getenv("CD")) : 2.2;
constexpr double fewest_plane_cells = 32;
constexpr double most_plane_count = 1e6;  ///< of cells along an axis, or of directions

// For each unknown, on a core of 2 GHz.
constexpr double explicit_step_seconds = 30e-9;
constexpr double implicit_step_seconds = 15e-6;
constexpr double steady_seconds = 15e-6;

/// The envelope holds all but 1e-13 of the probability, which is more than is needed.
Range span_for(const Envelope& envelope, std::size_t axis, bool moves) {
  const Range whole =
      moves ? Range{-envelope.widest(), envelope.widest()} : envelope.bounds()[axis];
  const double spare = std::min(2 * envelope.finest(), 0.15 * whole.width());
  return {whole.min + spare, whole.max - spare};
}

/// By how much the density is smoother along each axis than its finest detail. It is judged by the
/// mean square forces under Boltzmann's law, in both states and half way.
std::array<double, 2> stretches(const Envelope& envelope) {
  const Model& model = envelope.model();
  if (model.potential() == nullptr) return {1, 1};
  const Protocol& protocol = envelope.protocol();
  const Points points =
      Lattice{{{envelope.bounds()[0], 96}, {envelope.bounds()[1], 96}}}.points(0.45);
  std::array<double, 2> sharpest{};
  for (const Controls& c : {protocol.transition().initial, protocol.at(protocol.duration() / 2),
                            protocol.transition().target}) {
    const std::vector<double> energies = model.energies(c, points);
    const Points gradients = model.potential()->gradients(c, points);
    const double least = std::ranges::min(energies);
    const double temperature = spreading_temperature(model, c, envelope.finest());
    std::array<double, 3> sums{};
    for (std::size_t n = 0; n < energies.size(); ++n) {
      const double weight = std::exp((least - energies[n]) / temperature);
      if (!(weight > 1e-12)) continue;
      for (std::size_t axis = 0; axis < 2; ++axis)
        sums[axis] += weight * square(gradients[axis][n] / temperature);
      sums[2] += weight;
    }
    for (std::size_t axis = 0; axis < 2; ++axis)
      sharpest[axis] = std::max(sharpest[axis], sums[axis] / sums[2]);
  }
  const auto stretch = [&](std::size_t axis) {
    return std::sqrt(std::max(1.0, 0.7 * sharpest[1 - axis] / sharpest[axis]));
  };
  return {stretch(0), stretch(1)};
}

/// At one place the directions lie within about 1 / lambda of each other, unless they wander.
std::size_t directions_for(const Envelope& envelope) {
  const Protocol& protocol = envelope.protocol();
  if (!protocol.ever_swims()) return 1;
  const auto& [model, initial, target] = protocol.transition();
  const double blurring = std::max(initial[diffusivity], target[diffusivity]);
  const double rate = blurring / square(envelope.finest());
  const double lambda = protocol.scale()[speed] * envelope.finest() / blurring;
  const auto least = [&](const Control& control) {
    return std::min(protocol.transition().initial[control], protocol.transition().target[control]) /
           rate;
  };
  const double width =
      std::sqrt((1 + least(tumble_rate)) / square(lambda) + least(rotational_diffusivity) / 2);
  return 4 * static_cast<std::size_t>(std::min(std::ceil((6 + 4 / width) / 4), most_plane_count));
}

}  // namespace

PlaneMesh first_mesh(const Envelope& envelope, const MeshChoice& choice) {
  PlaneMesh mesh{.directions = choice.modes ? *choice.modes : directions_for(envelope)};
  const std::array stretch = stretches(envelope);
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const Range span =
        choice.spans[axis].value_or(span_for(envelope, axis, mesh_moves(envelope.model(), choice)));
    const double cells =
        plane_cells_per_detail * span.width() / (stretch[axis] * envelope.finest());
    mesh.axes[axis] = {span, choice.cells_along(axis).value_or(static_cast<std::size_t>(std::clamp(
                                 std::ceil(cells), fewest_plane_cells, most_plane_count)))};
  }
  return mesh;
}

double spreading_temperature(const Model& model, const Controls& c, double finest) {
  const double forgetting = model.turning_rate(c) + c[diffusivity] / square(finest);
  return (c[diffusivity] + square(c[speed]) / (2 * forgetting)) / model.mobility;
}

double seconds_for_steady_state(const PlaneMesh& mesh, const Controls& c) {
  return steady_seconds * mesh.unknowns() /
         static_cast<double>(c[speed] == 0 ? mesh.directions : 1);
}

PlaneCost cost_on(const PlaneMesh& mesh, const Protocol& protocol, std::span<const double> frames) {
  const double end = frames.back();
  constexpr int samples = 32;
  double stable_steps = 0;
  for (int i = 0; i < samples; ++i) {
    const Controls c = protocol.at(end * (i + 0.5) / samples);
    const auto drift = [&](std::size_t axis) {
      return std::abs(c[speed]) + 4 * c[diffusivity] / mesh.axes[axis].spacing();
    };
    stable_steps += fastest_rate_on(mesh, c, {drift(0), drift(1)}) / 2.5 * end / samples;
  }
  auto forced_steps = static_cast<double>(frames.size());
  for (std::size_t piece = 0; piece < protocol.pieces() && protocol.begin(piece) < end; ++piece)
    forced_steps += static_cast<double>(protocol.terms(piece)) / 2;
  PlaneCost cost{1.2 * stable_steps + 2 * forced_steps + 100};
  const double implicit_steps = forced_steps + 60;
  cost.implicit = implicit_steps * implicit_step_seconds < cost.steps * explicit_step_seconds;
  if (cost.implicit) cost.steps = implicit_steps;
  cost.seconds = seconds_for_steady_state(mesh, protocol.transition().initial) +
                 cost.steps * mesh.unknowns() *
                     (cost.implicit ? implicit_step_seconds : explicit_step_seconds);
  return cost;
}

/// A steady state takes the most: Krylov's vectors, and multigrid's matrices with their factors.
double bytes_for(const PlaneMesh& mesh, const RankArray& ranks, bool implicit) {
  const double across =
      std::ceil(static_cast<double>(mesh.axes[0].cells) / static_cast<double>(ranks.columns));
  const double up =
      std::ceil(static_cast<double>(mesh.axes[1].cells) / static_cast<double>(ranks.rows));
  return 60e6 +
         across * up * (200 + static_cast<double>(mesh.directions) * (implicit ? 1100 : 850));
}

}  // namespace tumble
