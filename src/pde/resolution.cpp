#include "pde/resolution.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "numerics/error.hpp"
#include "numerics/numbers.hpp"
#include "pde/radial/sizing.hpp"

namespace tumble {
namespace {

/// On the line, so many cells for each finest detail give an L1 error of about 1e-6 or less.
constexpr double line_cells_per_detail = 3.5;

// The default number of cells of the output grid, which the line's moving mesh shares.
constexpr double fewest_cells = 200;         ///< enough for a smooth plot
constexpr double most_uniform_cells = 3000;  ///< beyond this, a stretched mesh is cheaper
constexpr double usual_most_cells = 1000;    ///< for singular edges, and to show a narrow waist
constexpr double sharp_cells = 2000;       ///< keeps the error of the first-order cells below 1e-4
constexpr std::size_t plane_cells = 80;    ///< along each axis; the files grow with its square
constexpr std::size_t cell_multiple = 20;  ///< keeps the count a round number

/// Rounds up to three significant digits, which reads well and is the same on every machine.
double round_up(double value) {
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 2);
  return round_decimal(std::ceil(value / unit) * unit);
}

/// A middle and a half-width that are round numbers, and cover the range.
std::pair<double, double> rounded_axis(const Range& range) {
  // This covers a peak between the envelope's samples, and keeps a singular edge off the wall.
  constexpr double margin = 1.003;
  const double unit = std::pow(10.0, std::floor(std::log10(range.width() / 2)) - 1);
  const double middle = round_decimal(std::round(range.middle() / unit) * unit) + 0.0;
  return {middle, round_up(margin * std::max(range.max - middle, middle - range.min))};
}

}  // namespace

Edges edges_of(const Envelope& envelope) {
  if (envelope.fixed_support()) return Edges::smooth;
  if (envelope.always_sharp()) return Edges::singular;
  return line_cells_per_detail * envelope.most_detail() > most_uniform_cells ? Edges::sharp
                                                                             : Edges::smooth;
}

/// Models with another PDE, or with none, get the radial sizes too. Nothing is solved with those.
Resolution resolution_for(const Envelope& envelope, const Grid& output, const MeshChoice& choice) {
  if (methods_for(envelope.model()).pde != Discretisation::line)
    return radial_resolution(envelope, output, choice);
  constexpr double fewest = 100;  // a smaller mesh would save next to no time
  const auto& support = envelope.fixed_support();
  if (!support) return {choice.cells.value_or(output.cells), edges_of(envelope)};
  const double cells =
      std::clamp(line_cells_per_detail * envelope.most_detail(), fewest, most_cells_at_rest);
  return {.cells = choice.cells.value_or(static_cast<std::size_t>(cells)), .span = (*support)[0]};
}

std::string why_no_pde(const Envelope& envelope, const MeshChoice& choice) {
  const Methods methods = methods_for(envelope.model());
  if (!methods.pde) return std::string(methods.why_no_pde);
  if (methods.pde == Discretisation::line) {
    const double cells = line_cells_per_detail * envelope.most_detail();
    if (!envelope.fixed_support() || choice.cells || cells <= most_cells_at_rest) return {};
    return fmt::format(
        "it would need {:.3g} cells, which is too costly unless grid.mesh_cells insists", cells);
  }
  // Only the line's stretched mesh can resolve sharp edges.
  if (!std::isfinite(envelope.most_detail()))
    return "at diffusivity 0 the density has edges that it cannot resolve in more than one "
           "dimension";
  return methods.pde == Discretisation::radial ? why_no_radial_pde(envelope, choice) : "";
}

void require_solvable(const Protocol& protocol, const Envelope& envelope) {
  constexpr double rounding = 1e-9;  // a fitted protocol may dip so far below a speed of zero
  const Range speeds = protocol.range(speed);
  if (methods_for(envelope.model()).pde != Discretisation::line ||
      edges_of(envelope) == Edges::smooth || speeds.min >= -rounding * speeds.max)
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
      cells = std::max(cells, std::min(share * line_cells_per_detail * envelope->most_detail(),
                                       most_uniform_cells));
    if (edges == Edges::sharp) cells = std::max(cells, share * sharp_cells);
  }
  const auto [middle, half_width] = rounded_axis(bounds[0]);
  if (geometry == Geometry::plane) {
    const auto [middle_y, half_height] = rounded_axis(bounds[1]);
    return {plane_cells, half_width, geometry, middle, half_height, middle_y};
  }
  cells = std::max(
      cells, std::min(share * line_cells_per_detail * 2 * half_width / finest, usual_most_cells));
  return {.cells = cell_multiple * static_cast<std::size_t>(std::ceil(cells / cell_multiple)),
          .half_width = half_width,
          .geometry = geometry,
          .middle = middle};
}

bool covers(const Grid& grid, const Grid& fitting) {
  constexpr double least_share = 0.8;  // the rest of a default half-width holds only far tails
  const auto along = [](const Grid& a, const Grid& b) {
    return a.half_width - std::abs(a.middle - b.middle) >= least_share * b.half_width;
  };
  return along(grid, fitting) && along(grid.along_y(), fitting.along_y());
}

Grid grid_for_distances(const Grid& output, const Grid& fitting) {
  constexpr double most_coarsening = 3;  // wider cells would average differences away
  return output.spacing() <= most_coarsening * fitting.spacing() && covers(output, fitting)
             ? output
             : fitting;
}

TargetView view_of_target(const SteadyScales& state, const Grid& output, const MeshChoice& choice) {
  const Envelope target(state);
  const Grid fitting = default_grid(std::array{&target});
  return {target.at(0), grid_for_distances(output, fitting),
          resolution_for(target, fitting, choice)};
}

}  // namespace tumble
