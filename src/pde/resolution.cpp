#include "pde/resolution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "numerics/error.hpp"
#include "numerics/numbers.hpp"
#include "pde/radial/block_tridiagonal.hpp"

namespace tumble {
namespace {

constexpr double cells_per_detail = 3.5;  ///< gives an L1 error of about 1e-6 or less
constexpr double fewest_cells = 200;
constexpr double most_uniform_cells = 3000;
constexpr double usual_most_cells = 1000;  ///< for singular edges, and to show a narrow waist
constexpr double sharp_cells = 2000;       ///< keeps the error of the first-order cells below 1e-4

constexpr double round_cells_per_detail = 2.5;  ///< for an L1 error of about 1e-6
constexpr double most_round_count = 2000;       ///< of cells or of modes
constexpr double most_round_entries = 1.2e7;    ///< of its factors

constexpr double most_cells_in_potential = 40'000;
constexpr std::size_t plane_cells = 80;

double round_cells(const Envelope& envelope) {
  const double half = std::ceil(round_cells_per_detail * envelope.most_detail() / 2);
  return envelope.model().symmetric() ? half : 2 * half;
}

/// What a harmonic trap would need, were it like the potential at its worst.
double modes_in_potential(const Envelope& envelope) {
  const Model& model = envelope.model();
  const Controls scale = envelope.protocol().scale();
  const double least_diffusivity = std::min(envelope.protocol().transition().initial[diffusivity],
                                            envelope.protocol().transition().target[diffusivity]);
  const double lambda2 = scale[speed] * envelope.widest() / (2 * least_diffusivity);
  if (model.keeps_its_speed()) return std::ceil(3 * std::sqrt(lambda2) + 12);
  const double persistence =
      scale[persistence_time] * envelope.pilot()->curvatures(-1, HUGE_VAL).curvature;
  return std::ceil(
      10 * std::min(square(scale[speed] * envelope.finest() / least_diffusivity), persistence) +
      24);
}

/// The modes fall off as a Gaussian in n / lambda, or for a Gaussian propulsion as the n-th power
/// of its correlation with the position.
double round_modes(const Envelope& envelope) {
  if (envelope.pilot() != nullptr)
    return envelope.protocol().ever_swims() ? modes_in_potential(envelope) : 2;
  const double reach = envelope.most_detail() / 2;
  if (envelope.model().keeps_its_speed())
    return std::ceil(4 * std::max(reach - Envelope::deviations, 0.0) + 16);
  return std::ceil(10 * square(reach / Envelope::deviations) + 16);
}

/// Rounds up to three significant digits, which reads well and is the same on every machine.
double round_up(double value) {
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 2);
  return round_decimal(std::ceil(value / unit) * unit);
}

/// A middle and a half-width that are round numbers, and cover the range. The margin covers a peak
/// between the envelope's samples, and keeps a singular edge off the wall.
std::pair<double, double> round_axis(const Range& range) {
  const double unit = std::pow(10.0, std::floor(std::log10(range.width() / 2)) - 1);
  const double middle = round_decimal(std::round(range.middle() / unit) * unit) + 0.0;
  return {middle, round_up(1.003 * std::max(range.max - middle, middle - range.min))};
}

}  // namespace

Edges edges_of(const Envelope& envelope) {
  if (envelope.pilot() != nullptr) return Edges::smooth;
  if (envelope.always_sharp()) return Edges::singular;
  return cells_per_detail * envelope.most_detail() > most_uniform_cells ? Edges::sharp
                                                                        : Edges::smooth;
}

std::size_t most_cells(const Model& model, std::size_t modes) {
  if (model.two_state()) return static_cast<std::size_t>(most_cells_in_potential);
  double cells = most_cells_in_potential;
  while (BlockTridiagonal::cost(cells, static_cast<double>(modes)) > 4 * most_round_entries)
    cells *= 0.9;
  return static_cast<std::size_t>(cells);
}

Resolution resolution_for(const Envelope& envelope, const Grid& output, const MeshChoice& choice) {
  const Model& model = envelope.model();
  if (!has_own_mesh(model)) return {choice.cells.value_or(output.cells), edges_of(envelope)};
  const std::optional<Range> span =
      envelope.pilot() != nullptr ? std::optional(envelope.pilot()->box()[0]) : std::nullopt;
  if (model.two_state()) {
    const double cells =
        std::clamp(cells_per_detail * envelope.most_detail(), 100.0, most_cells_in_potential);
    return {.cells = choice.cells.value_or(static_cast<std::size_t>(cells)), .span = span};
  }
  const auto needed = static_cast<std::size_t>(
      std::min(round_cells(envelope), span ? most_cells_in_potential : most_round_count));
  const std::size_t usual_cells =
      span ? std::max<std::size_t>(needed, 20) : std::min(needed, output.cells);
  return {.cells = choice.cells.value_or(usual_cells),
          .modes = choice.modes.value_or(
              static_cast<std::size_t>(std::min(1.5 * round_modes(envelope), most_round_count))),
          .first_modes = choice.modes.value_or(span && !envelope.protocol().ever_swims() ? 3 : 8),
          .span = span};
}

std::string why_no_pde(const Envelope& envelope, const MeshChoice& choice) {
  const Model& model = envelope.model();
  if (model.two_state()) {
    const double cells = cells_per_detail * envelope.most_detail();
    if (!has_own_mesh(model) || choice.cells || cells <= most_cells_in_potential) return {};
    return fmt::format(
        "it would need {:.3g} cells, which is too costly unless grid.mesh_cells insists", cells);
  }
  if (!model.keeps_its_speed() && model.dimension() > 1)
    return "there is none for an aoup in more than one dimension";
  if (model.geometry() == Geometry::plane && !has_plane_pde(model))
    return "in three dimensions it needs a round trap, with no center, and no x, y or z in a "
           "potential";
  if (!std::isfinite(envelope.most_detail()))
    return "at diffusivity 0 the density has edges that it cannot resolve in more than one "
           "dimension";
  if (has_plane_pde(model)) return {};
  const double cells = choice.cells ? static_cast<double>(*choice.cells) : round_cells(envelope);
  const double modes = choice.modes ? static_cast<double>(*choice.modes) : round_modes(envelope);
  const double entries = BlockTridiagonal::cost(cells, modes);
  const bool fits = entries <= 20 * most_round_entries;
  if (entries <= most_round_entries || (fits && (choice.cells || choice.modes))) return {};
  return fmt::format(
      "it would need {:.3g} cells and up to {:.3g} modes of the propulsion, which is too costly{}",
      cells, modes, fits ? " unless grid.mesh_cells or grid.modes insists" : "");
}

void require_solvable(const Protocol& protocol, const Envelope& envelope) {
  const Range speeds = protocol.range(speed);
  if (!envelope.model().two_state() || edges_of(envelope) == Edges::smooth ||
      speeds.min >= -1e-9 * speeds.max)
    return;
  throw InputError(
      "with so little diffusion the density has sharp edges, and the PDE cannot follow them when "
      "the speed turns negative. Raise the diffusivity, or use 'solvers: [particles]'.");
}

Grid default_grid(std::span<const Envelope* const> envelopes) {
  const Geometry geometry = envelopes[0]->model().geometry();
  const double share = geometry == Geometry::radial ? 0.5 : 1;  // of the full width
  std::array bounds{empty_range, empty_range};
  double finest = HUGE_VAL;
  double cells = fewest_cells;
  for (const Envelope* envelope : envelopes) {
    for (std::size_t axis = 0; axis < 2; ++axis) bounds[axis].cover(envelope->bounds()[axis]);
    finest = std::min(finest, envelope->finest());
    const Edges edges = edges_of(*envelope);
    if (edges == Edges::smooth)
      cells = std::max(
          cells, std::min(share * cells_per_detail * envelope->most_detail(), most_uniform_cells));
    if (edges == Edges::sharp) cells = std::max(cells, share * sharp_cells);
  }
  const auto [middle, half_width] = round_axis(bounds[0]);
  if (geometry == Geometry::plane) {
    const auto [middle_y, half_height] = round_axis(bounds[1]);
    return {plane_cells, half_width, geometry, middle, half_height, middle_y};
  }
  cells = std::max(cells,
                   std::min(share * cells_per_detail * 2 * half_width / finest, usual_most_cells));
  return {.cells = 20 * static_cast<std::size_t>(std::ceil(cells / 20)),
          .half_width = half_width,
          .geometry = geometry,
          .middle = middle};
}

bool covers(const Grid& grid, const Grid& fitting) {
  const auto along = [](const Grid& a, const Grid& b) {
    return a.half_width - std::abs(a.middle - b.middle) >= 0.8 * b.half_width;
  };
  return along(grid, fitting) && along(grid.along_y(), fitting.along_y());
}

Grid grid_for_distances(const Grid& output, const Grid& fitting) {
  return output.spacing() <= 3 * fitting.spacing() && covers(output, fitting) ? output : fitting;
}

TargetView view_of_target(const Transition& transition, const Grid& output,
                          const MeshChoice& choice) {
  const Protocol hold = holding(transition.model, transition.target);
  const Envelope target(hold, 0);
  const Grid fitting = default_grid(std::array{&target});

  return {target.at(0), grid_for_distances(output, fitting),
          resolution_for(target, fitting, choice)};
}

}  // namespace tumble
