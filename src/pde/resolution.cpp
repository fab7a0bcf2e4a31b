#include "pde/resolution.hpp"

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

/// Rounds up to three significant digits, which reads well and is the same on every machine.
double round_up(double value) {
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 2);
  return round_decimal(std::ceil(value / unit) * unit);
}

}  // namespace

Edges edges_of(const Envelope& envelope) {
  if (!envelope.ever_diffuses()) return Edges::singular;
  return cells_per_detail * envelope.most_detail() > most_uniform_cells ? Edges::sharp
                                                                        : Edges::smooth;
}

void require_solvable(const Protocol& protocol, const Envelope& envelope) {
  const Range speeds = protocol.range(speed);
  if (edges_of(envelope) == Edges::smooth || speeds.min >= -1e-9 * speeds.max) return;
  throw InputError(
      "with so little diffusion the density has sharp edges, and the PDE cannot follow them when "
      "the speed turns negative. Raise the diffusivity, or use 'solvers: [particles]'.");
}

Grid default_grid(std::span<const Envelope* const> envelopes) {
  double widest = 0;
  double finest = HUGE_VAL;
  double cells = fewest_cells;
  for (const Envelope* envelope : envelopes) {
    widest = std::max(widest, envelope->widest());
    finest = std::min(finest, envelope->finest());
    const Edges edges = edges_of(*envelope);
    if (edges == Edges::smooth) cells = std::max(cells, cells_per_detail * envelope->most_detail());
    if (edges == Edges::sharp) cells = std::max(cells, sharp_cells);
  }
  // The margin covers a peak between the envelope's samples, and keeps a singular edge off the
  // wall.
  const double half_width = round_up(1.003 * widest);
  cells = std::max(cells, std::min(cells_per_detail * 2 * half_width / finest, usual_most_cells));
  return {.cells = 20 * static_cast<std::size_t>(std::ceil(cells / 20)), .half_width = half_width};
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
