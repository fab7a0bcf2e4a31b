#include "pde/plane/sizing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "pde/plane/equations.hpp"
#include "pde/stepper.hpp"

namespace tumble {
namespace {

constexpr double plane_cells_per_detail = 1.9;  ///< about as few as the solution will accept
constexpr double fewest_plane_cells = 32;       ///< a few widths of the stencil
constexpr double most_plane_count = 1e6;        ///< keeps a huge estimate within an integer

// The time for each unknown, on a core of 2 GHz.
constexpr double explicit_step_seconds = 100e-9;
constexpr double implicit_step_seconds = 15e-6;
constexpr double steady_seconds = 15e-6;
// The memory for each unknown. In a solve, most is in Krylov vectors and in the multigrid levels.
constexpr double explicit_bytes = 150;
constexpr double implicit_bytes = 1000;
constexpr double steady_bytes = 750;
constexpr double cell_bytes = 500;   ///< for the drift and the marginals, whatever the directions
constexpr double rank_bytes = 60e6;  ///< for the program and its libraries

/// Samples a potential on a coarse lattice, at a few times of a protocol, to find how far the mesh
/// must extend and along which axis it may be coarser.
class PotentialScan {
 public:
  explicit PotentialScan(const Envelope& envelope)
      : envelope_(envelope),
        lattice_{{{envelope.bounds()[0], lattice_cells}, {envelope.bounds()[1], lattice_cells}}},
        points_(lattice_.points(offset_in_cell)) {
    const Protocol& protocol = envelope.protocol();
    add_sample(protocol.transition().initial, protocol.at(0));
    for (int n = 0; n <= intervals; ++n) {
      const Controls c = protocol.at(protocol.duration() * n / intervals);
      add_sample(c, c);
    }
    // A well may lie between the samples, or be wide enough to make up for its height.
    for (const Well& well : envelope.wells()) {
      for (std::size_t axis = 0; axis < 2; ++axis) support_[axis].cover(well.surroundings(2)[axis]);
    }
  }

  /// The range in which even particles that never turn have a density above 1e-7 of its peak.
  [[nodiscard]] Range support(std::size_t axis) const {
    const double spare = lattice_.axes[axis].spacing();
    return {support_[axis].min - spare, support_[axis].max + spare};
  }

  /// The factor by which the density is smoother along an axis than its finest detail.
  [[nodiscard]] double anisotropy(std::size_t axis) const {
    return std::sqrt(std::max(1.0, mean_square_force_[1 - axis] / mean_square_force_[axis]));
  }

 private:
  // The scan only guides a first mesh, so it is coarse enough to cost next to nothing.
  static constexpr std::size_t lattice_cells = 96;
  static constexpr int intervals = 8;
  static constexpr double offset_in_cell = 0.45;  ///< avoids round numbers, where poles tend to lie

  /// A far tail counts too if the jump to the next controls does much work on it.
  void add_sample(const Controls& c, const Controls& next) {
    constexpr double least_height = 16;  // in kT; exp(-16) is 1e-7
    constexpr double large_work = 100;   // in kT; with more, the tail is followed further
    const Model& model = envelope_.model();
    const std::vector<double> energies = energies_or_walls(model, c, points_);
    const PotentialTrap trap = model.as_potential();
    const std::vector<double> works = trap.changes(c, next, points_);
    const Points gradients = trap.gradients(c, points_);
    const auto lowest =
        static_cast<std::size_t>(std::ranges::min_element(energies) - energies.begin());
    const double temperature = spreading_temperature(model, c, envelope_.finest());
    std::array<double, 3> sums{};  // the Boltzmann-weighted squares of the forces, and the weights
    for (std::size_t n = 0; n < energies.size(); ++n) {
      const double rise = energies[n] - energies[lowest];
      const double distance =
          std::hypot(points_[0][n] - points_[0][lowest], points_[1][n] - points_[1][lowest]);
      const double work = model.mobility * (works[n] - works[lowest]) / c[diffusivity];
      const double height =
          least_height + (work > large_work && work < HUGE_VAL ? std::log(work / large_work) : 0);
      if (model.mobility * rise - std::abs(c[speed]) * distance > height * c[diffusivity]) continue;
      const double weight = std::exp(-rise / temperature);
      for (std::size_t axis = 0; axis < 2; ++axis) {
        support_[axis].cover({points_[axis][n], points_[axis][n]});
        sums[axis] += weight * square(gradients[axis][n] / temperature);
      }
      sums[2] += weight;
    }
    for (std::size_t axis = 0; axis < 2; ++axis)
      mean_square_force_[axis] = std::max(mean_square_force_[axis], sums[axis] / sums[2]);
  }

  const Envelope& envelope_;
  Lattice lattice_;
  Points points_;
  std::array<Range, 2> support_{empty_range, empty_range};
  std::array<double, 2> mean_square_force_{};
};

/// The error indicator along an axis, for particles that swim one way along it for as long as they
/// keep their direction. They have the Boltzmann distribution of a tilted potential.
double expected_error(const Envelope& envelope, const Controls& c, PlaneMesh mesh,
                      std::size_t axis) {
  const Model& model = envelope.model();
  mesh.axes[1 - axis].cells = 48;  // the other axis is only summed over, so it may be coarse
  const Points points = Lattice{{mesh.axes[1 - axis], mesh.axes[axis]}}.points();
  std::vector<double> density =
      model.energies(c, axis == 0 ? Points{points[1], points[0]} : points);
  const double tilt =
      c[speed] / (1 + model.turning_rate(c) * square(envelope.finest()) / c[diffusivity]);
  for (std::size_t n = 0; n < density.size(); ++n)
    density[n] = (tilt * points[1][n] - model.mobility * density[n]) / c[diffusivity];
  const double highest = std::ranges::max(density);
  for (double& value : density) value = std::exp(value - highest);
  const std::size_t cells = mesh.axes[axis].cells;
  double detail = 0;
  for (std::size_t n = 0; n < density.size(); ++n) {
    if (n % cells + FaceStencil::width < cells)
      detail += std::abs(std::inner_product(face_stencil.detail.begin(), face_stencil.detail.end(),
                                            &density[n], 0.0));
  }
  return FaceStencil::error_per_detail * detail / std::reduce(density.begin(), density.end());
}

/// Adds cells along an axis until both steady states are resolved. Walls and barriers need more
/// than the curvature in the pilot run suggests. At a kink the error falls slowly, and it stops
/// early.
std::size_t cells_for_the_states(const Envelope& envelope, PlaneMesh mesh, std::size_t axis) {
  constexpr std::size_t most_cells_by_estimate = 2000;  // beyond this, only the solution decides
  // An error below the first is in its asymptotic range. With an eighth more cells it should then
  // fall to a quarter, so a ratio above the second shows a kink.
  constexpr double asymptotic_error = 3e-3;
  constexpr double kink_ratio = 0.65;
  const auto& [model, initial, target] = envelope.protocol().transition();
  std::size_t& cells = mesh.axes[axis].cells;
  const std::size_t most = std::min(2 * cells, most_cells_by_estimate);
  for (const Controls& state : {initial, target}) {
    for (double last = HUGE_VAL; cells < most; cells += cells / 8) {
      const double error = expected_error(envelope, state, mesh, axis);
      if (!(error > plane_aim) || (error < asymptotic_error && error > kink_ratio * last)) break;
      last = error;
    }
  }
  return cells;
}

/// At one position the directions lie within about 1 / lambda of each other, where lambda is the
/// Peclet number of the finest detail. Tumbles and rotational diffusion widen that. The count is 8,
/// plus 4 over this width, rounded up to a multiple of 4 so that x and y are treated alike.
std::size_t directions_for(const Envelope& envelope) {
  const Protocol& protocol = envelope.protocol();
  if (!protocol.ever_swims()) return 1;
  const auto& [model, initial, target] = protocol.transition();
  const double diffusion = std::max(initial[diffusivity], target[diffusivity]);
  const double rate = diffusion / square(envelope.finest());
  const double lambda = protocol.scale()[speed] * envelope.finest() / diffusion;
  const auto least = [&](const Control& control) {
    return std::min(protocol.transition().initial[control], protocol.transition().target[control]) /
           rate;
  };
  const double width =
      std::sqrt((1 + least(tumble_rate)) / square(lambda) + least(rotational_diffusivity) / 2);
  return 4 * static_cast<std::size_t>(std::min(std::ceil((8 + 4 / width) / 4), most_plane_count));
}

}  // namespace

PlaneMesh first_mesh(const Envelope& envelope, const MeshChoice& choice) {
  PlaneMesh mesh{.directions = choice.modes ? *choice.modes : directions_for(envelope)};
  const std::optional<PotentialScan> scan =
      envelope.fixed_support() ? std::optional<PotentialScan>(envelope) : std::nullopt;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    Range span = mesh_moves(envelope.model(), choice) ? Range{-envelope.widest(), envelope.widest()}
                                                      : envelope.bounds()[axis];
    // The envelope holds all but 1e-13 of the probability, which is more than is needed.
    const Range needed =
        scan ? scan->support(axis)
             : Range{span.min + 2 * envelope.finest(), span.max - 2 * envelope.finest()};
    span = choice.spans[axis].value_or(
        Range{std::max(span.min, needed.min), std::min(span.max, needed.max)});
    const double cells = plane_cells_per_detail * span.width() /
                         ((scan ? scan->anisotropy(axis) : 1) * envelope.finest());
    mesh.axes[axis] = {span, choice.cells_along(axis).value_or(static_cast<std::size_t>(std::clamp(
                                 std::ceil(cells), fewest_plane_cells, most_plane_count)))};
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    if (scan && !choice.cells_along(axis))
      mesh.axes[axis].cells = cells_for_the_states(envelope, mesh, axis);
  }
  return mesh;
}

double spreading_temperature(const Model& model, const Controls& c, double finest) {
  const double decay_rate = model.turning_rate(c) + c[diffusivity] / square(finest);
  return (c[diffusivity] + square(c[speed]) / (2 * decay_rate)) / model.mobility;
}

MeshPlan cost_on(const PlaneMesh& mesh, const Protocol& protocol, std::span<const double> frames) {
  const auto bytes = [mesh](double for_an_unknown) {
    return [=](const RankArray& ranks) {
      const auto share = [&](std::size_t axis, std::size_t parts) {
        return std::ceil(static_cast<double>(mesh.axes[axis].cells) / static_cast<double>(parts));
      };
      return rank_bytes + share(0, ranks.columns) * share(1, ranks.rows) *
                              (cell_bytes + static_cast<double>(mesh.directions) * for_an_unknown);
    };
  };
  // A steady state at rest is solved with a single direction.
  const double solved =
      protocol.transition().initial[speed] == 0 ? 1 / static_cast<double>(mesh.directions) : 1;
  MeshPlan cost{.mesh = mesh,
                .seconds = solved * steady_seconds * mesh.unknowns(),
                .bytes_on = bytes(std::max(solved * steady_bytes, explicit_bytes))};
  if (frames.empty()) return cost;

  const double end = frames.back();
  constexpr int samples = 32;  // of the controls, to average the limit on an explicit step
  // Rough allowances for rejected steps, and for those that accuracy asks for in any protocol.
  constexpr double rejection_factor = 1.1;
  constexpr double least_explicit_steps = 100;
  constexpr double least_implicit_steps = 60;
  const double stable = stable_steps(end, samples, [&](double t) {
    const Controls c = protocol.at(t);
    return fastest_rate_on(mesh, c, {least_cap(c, mesh.axes[0]), least_cap(c, mesh.axes[1])});
  });
  auto forced_steps = static_cast<double>(frames.size());
  for (std::size_t piece = 0; piece < protocol.pieces() && protocol.begin(piece) < end; ++piece)
    forced_steps += static_cast<double>(protocol.terms(piece)) / 2;
  const double explicit_steps = rejection_factor * stable + 2 * forced_steps + least_explicit_steps;
  const double implicit_steps = forced_steps + least_implicit_steps;
  cost.implicit = implicit_steps * implicit_step_seconds < explicit_steps * explicit_step_seconds;
  cost.steps = cost.implicit ? implicit_steps : explicit_steps;
  cost.seconds += cost.steps * mesh.unknowns() *
                  (cost.implicit ? implicit_step_seconds : explicit_step_seconds);
  if (cost.implicit) cost.bytes_on = bytes(implicit_bytes);
  return cost;
}

}  // namespace tumble
