#include "pde/plane/sizing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "pde/plane/equations.hpp"

namespace tumble {
namespace {

constexpr double plane_cells_per_detail = 1.9;  ///< about as few as the solution will accept
constexpr double fewest_plane_cells = 32;
constexpr double most_plane_count = 1e6;  ///< of cells along an axis, or of directions

// For each unknown, on a core of 2 GHz.
constexpr double explicit_step_seconds = 100e-9;
constexpr double implicit_step_seconds = 15e-6;
constexpr double steady_seconds = 15e-6;
// Most of a solve's bytes are Krylov's vectors, and multigrid's matrices with their factors.
constexpr double explicit_bytes = 150;
constexpr double implicit_bytes = 1000;
constexpr double steady_bytes = 750;

/// What a potential's shape says about the mesh, at some times of a protocol.
class Survey {
 public:
  explicit Survey(const Envelope& envelope)
      : envelope_(envelope),
        lattice_{{{envelope.bounds()[0], 96}, {envelope.bounds()[1], 96}}},
        points_(lattice_.points(0.45)) {
    const Protocol& protocol = envelope.protocol();
    look_at(protocol.transition().initial, protocol.at(0));
    for (int n = 0; n <= 8; ++n) {
      const Controls c = protocol.at(protocol.duration() * n / 8);
      look_at(c, c);
    }
    // A well may lie between the samples, or be wide enough to make up for its height.
    for (const Well& well : envelope.pilot()->wells()) {
      for (std::size_t axis = 0; axis < 2; ++axis) reach_[axis].cover(well.surroundings(2)[axis]);
    }
  }

  /// Where even particles that never turn would settle with a chance above about 1e-7.
  [[nodiscard]] Range reach(std::size_t axis) const {
    const double spare = lattice_.axes[axis].spacing();
    return {reach_[axis].min - spare, reach_[axis].max + spare};
  }

  /// By how much the density is smoother along an axis than its finest detail.
  [[nodiscard]] double stretch(std::size_t axis) const {
    return std::sqrt(std::max(1.0, sharpness_[1 - axis] / sharpness_[axis]));
  }

 private:
  /// A far tail counts too if the jump to the next controls does much work on it.
  void look_at(const Controls& c, const Controls& next) {
    constexpr double large_work = 100;  // in kT
    const Model& model = envelope_.model();
    std::vector<double> energies = model.energies(c, points_);
    const std::vector<double> works = model.potential()->changes(c, next, points_);
    const Points gradients = model.potential()->gradients(c, points_);
    std::ranges::replace_if(
        energies, [](double energy) { return std::isnan(energy); }, HUGE_VAL);
    const auto lowest =
        static_cast<std::size_t>(std::ranges::min_element(energies) - energies.begin());
    const double temperature = spreading_temperature(model, c, envelope_.finest());
    std::array<double, 3> sums{};  // under Boltzmann's law: the mean square forces, and the weight
    for (std::size_t n = 0; n < energies.size(); ++n) {
      const double rise = energies[n] - energies[lowest];
      const double distance =
          std::hypot(points_[0][n] - points_[0][lowest], points_[1][n] - points_[1][lowest]);
      const double work = model.mobility * (works[n] - works[lowest]) / c[diffusivity];
      const double height =
          16 + (work > large_work && work < HUGE_VAL ? std::log(work / large_work) : 0);
      if (model.mobility * rise - std::abs(c[speed]) * distance > height * c[diffusivity]) continue;
      const double weight = std::exp(-rise / temperature);
      for (std::size_t axis = 0; axis < 2; ++axis) {
        reach_[axis].cover({points_[axis][n], points_[axis][n]});
        sums[axis] += weight * square(gradients[axis][n] / temperature);
      }
      sums[2] += weight;
    }
    for (std::size_t axis = 0; axis < 2; ++axis)
      sharpness_[axis] = std::max(sharpness_[axis], sums[axis] / sums[2]);
  }

  const Envelope& envelope_;
  Lattice lattice_;
  Points points_;
  std::array<Range, 2> reach_{empty_range, empty_range};
  std::array<double, 2> sharpness_{};
};

/// The misfit of the cells along an axis, for particles that swim one way along it for as long as
/// they keep their direction. Their density is Boltzmann's, in a trap that this tilts.
double expected_misfit(const Envelope& envelope, const Controls& c, PlaneMesh mesh,
                       std::size_t axis) {
  const Model& model = envelope.model();
  mesh.axes[1 - axis].cells = 48;
  const Points points = Lattice{{mesh.axes[1 - axis], mesh.axes[axis]}}.points();
  std::vector<double> density =
      model.energies(c, axis == 0 ? Points{points[1], points[0]} : points);
  const double push =
      c[speed] / (1 + model.turning_rate(c) * square(envelope.finest()) / c[diffusivity]);
  for (std::size_t n = 0; n < density.size(); ++n)
    density[n] = (push * points[1][n] - model.mobility * density[n]) / c[diffusivity];
  const double highest = std::ranges::max(density);
  for (double& value : density) value = std::exp(value - highest);
  const std::size_t cells = mesh.axes[axis].cells;
  double rough = 0;
  for (std::size_t n = 0; n < density.size(); ++n) {
    if (n % cells + FaceStencil::width < cells)
      rough += std::abs(std::inner_product(face_stencil.detail.begin(), face_stencil.detail.end(),
                                           &density[n], 0.0));
  }
  return FaceStencil::error_per_detail * rough / std::reduce(density.begin(), density.end());
}

/// Walls and barriers need finer cells than the curvature that scouts feel would tell. It gives up
/// at a kink.
std::size_t cells_for_the_states(const Envelope& envelope, PlaneMesh mesh, std::size_t axis) {
  const auto& [model, initial, target] = envelope.protocol().transition();
  std::size_t& cells = mesh.axes[axis].cells;
  const std::size_t most = std::min<std::size_t>(2 * cells, 2000);
  for (const Controls& state : {initial, target}) {
    for (double last = HUGE_VAL; cells < most; cells += cells / 8) {
      const double misfit = expected_misfit(envelope, state, mesh, axis);
      if (!(misfit > plane_aim) || (misfit < 3e-3 && misfit > 0.65 * last)) break;
      last = misfit;
    }
  }
  return cells;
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
  return 4 * static_cast<std::size_t>(std::min(std::ceil((8 + 4 / width) / 4), most_plane_count));
}

}  // namespace

PlaneMesh first_mesh(const Envelope& envelope, const MeshChoice& choice) {
  PlaneMesh mesh{.directions = choice.modes ? *choice.modes : directions_for(envelope)};
  const std::optional<Survey> survey =
      envelope.pilot() != nullptr ? std::optional<Survey>(envelope) : std::nullopt;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    Range span = mesh_moves(envelope.model(), choice) ? Range{-envelope.widest(), envelope.widest()}
                                                      : envelope.bounds()[axis];
    // The envelope holds all but 1e-13 of the probability, which is more than is needed.
    const Range needed =
        survey ? survey->reach(axis)
               : Range{span.min + 2 * envelope.finest(), span.max - 2 * envelope.finest()};
    span = choice.spans[axis].value_or(
        Range{std::max(span.min, needed.min), std::min(span.max, needed.max)});
    const double cells = plane_cells_per_detail * span.width() /
                         ((survey ? survey->stretch(axis) : 1) * envelope.finest());
    mesh.axes[axis] = {span, choice.cells_along(axis).value_or(static_cast<std::size_t>(std::clamp(
                                 std::ceil(cells), fewest_plane_cells, most_plane_count)))};
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    if (survey && !choice.cells_along(axis))
      mesh.axes[axis].cells = cells_for_the_states(envelope, mesh, axis);
  }
  return mesh;
}

double spreading_temperature(const Model& model, const Controls& c, double finest) {
  const double forgetting = model.turning_rate(c) + c[diffusivity] / square(finest);
  return (c[diffusivity] + square(c[speed]) / (2 * forgetting)) / model.mobility;
}

/// At rest, one direction stands for all.
PlaneCost cost_of_steady_state(const PlaneMesh& mesh, const Controls& c) {
  const double share = c[speed] == 0 ? 1 / static_cast<double>(mesh.directions) : 1;
  return {.seconds = share * steady_seconds * mesh.unknowns(),
          .bytes_per_unknown = std::max(share * steady_bytes, explicit_bytes)};
}

PlaneCost cost_on(const PlaneMesh& mesh, const Protocol& protocol, std::span<const double> frames) {
  const double end = frames.back();
  constexpr int samples = 32;
  double stable_steps = 0;
  for (int i = 0; i < samples; ++i) {
    const Controls c = protocol.at(end * (i + 0.5) / samples);
    const std::array drift{least_cap(c, mesh.axes[0]), least_cap(c, mesh.axes[1])};
    stable_steps += fastest_rate_on(mesh, c, drift) / 2.5 * end / samples;
  }
  auto forced_steps = static_cast<double>(frames.size());
  for (std::size_t piece = 0; piece < protocol.pieces() && protocol.begin(piece) < end; ++piece)
    forced_steps += static_cast<double>(protocol.terms(piece)) / 2;
  const double explicit_steps = 1.1 * stable_steps + 2 * forced_steps + 100;
  const double implicit_steps = forced_steps + 60;
  PlaneCost cost = cost_of_steady_state(mesh, protocol.transition().initial);
  cost.implicit = implicit_steps * implicit_step_seconds < explicit_steps * explicit_step_seconds;
  cost.steps = cost.implicit ? implicit_steps : explicit_steps;
  cost.seconds += cost.steps * mesh.unknowns() *
                  (cost.implicit ? implicit_step_seconds : explicit_step_seconds);
  if (cost.implicit) cost.bytes_per_unknown = implicit_bytes;
  return cost;
}

double bytes_for(const PlaneMesh& mesh, const RankArray& ranks, const PlaneCost& cost) {
  const double across =
      std::ceil(static_cast<double>(mesh.axes[0].cells) / static_cast<double>(ranks.columns));
  const double up =
      std::ceil(static_cast<double>(mesh.axes[1].cells) / static_cast<double>(ranks.rows));
  return 60e6 + across * up * (500 + static_cast<double>(mesh.directions) * cost.bytes_per_unknown);
}

}  // namespace tumble
