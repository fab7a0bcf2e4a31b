#include "pde/resolution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/error.hpp"
#include "numerics/numbers.hpp"

namespace tumble {
namespace {

constexpr double cells_per_detail = 3.5;  ///< gives an L1 error of about 1e-6 or less
constexpr double fewest_cells = 200;
constexpr double most_uniform_cells = 3000;
constexpr double usual_most_cells = 1000;  ///< for singular edges, and to show a narrow waist
constexpr double sharp_cells = 2000;       ///< keeps the error of the first-order cells below 1e-4

constexpr double round_cells_per_detail = 2.5;  ///< for an L1 error of about 1e-6
constexpr double most_round_count = 2000;       ///< of cells or of modes
constexpr double most_round_entries = 1.2e7;    ///< of its factors: cells^2 for each mode

double round_cells(const Envelope& envelope) {
  return std::ceil(round_cells_per_detail * envelope.most_detail() / 2);
}

/// The modes fall off as a Gaussian in n / lambda, or for a Gaussian propulsion as the n-th power
/// of its correlation with the position.
double round_modes(const Envelope& envelope) {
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

}  // namespace

Edges edges_of(const Envelope& envelope) {
  if (envelope.always_sharp()) return Edges::singular;
  return cells_per_detail * envelope.most_detail() > most_uniform_cells ? Edges::sharp
                                                                        : Edges::smooth;
}

Resolution resolution_for(const Envelope& envelope, const Grid& output, const MeshChoice& choice) {
  if (envelope.model().two_state()) return {output.cells, edges_of(envelope)};
  const auto usual_cells = std::min(
      static_cast<std::size_t>(std::min(round_cells(envelope), most_round_count)), output.cells);
  return {.cells = choice.cells.value_or(usual_cells),
          .modes = choice.modes.value_or(
              static_cast<std::size_t>(std::min(1.5 * round_modes(envelope), most_round_count))),
          .all_modes = choice.modes.has_value()};
}

std::string why_no_pde(const Envelope& envelope, const MeshChoice& choice) {
  const Model& model = envelope.model();
  if (model.two_state()) return {};
  if (!model.keeps_its_speed() && model.dimension() > 1)
    return "there is none for an aoup in more than one dimension";
  if (!std::isfinite(envelope.most_detail()))
    return "at diffusivity 0 the density has edges that it cannot resolve in more than one "
           "dimension";
  const double cells = choice.cells ? static_cast<double>(*choice.cells) : round_cells(envelope);
  const double modes = choice.modes ? static_cast<double>(*choice.modes) : round_modes(envelope);
  const double entries = square(cells) * modes;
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
  const bool radial = envelopes[0]->model().dimension() > 1;
  const double share = radial ? 0.5 : 1;  // of the full width
  double widest = 0;
  double finest = HUGE_VAL;
  double cells = fewest_cells;
  for (const Envelope* envelope : envelopes) {
    widest = std::max(widest, envelope->widest());
    finest = std::min(finest, envelope->finest());
    const Edges edges = edges_of(*envelope);
    if (edges == Edges::smooth)
      cells = std::max(cells, share * cells_per_detail * envelope->most_detail());
    if (edges == Edges::sharp) cells = std::max(cells, share * sharp_cells);
  }
  // The margin covers a peak between the envelope's samples, and keeps a singular edge off the
  // wall.
  const double half_width = round_up(1.003 * widest);
  cells = std::max(cells,
                   std::min(share * cells_per_detail * 2 * half_width / finest, usual_most_cells));
  return {.cells = 20 * static_cast<std::size_t>(std::ceil(cells / 20)),
          .half_width = half_width,
          .radial = radial};
}

TargetView view_of_target(const Transition& transition, const Grid& output) {
  const Protocol hold = holding(transition.model, transition.target);
  const Envelope target(hold, 0);
  const Grid fitting = default_grid(std::array{&target});
  const bool will_do =
      output.spacing() <= 3 * fitting.spacing() && output.half_width >= 0.8 * fitting.half_width;
  return {target.at(0), will_do ? output : fitting};
}

}  // namespace tumble
