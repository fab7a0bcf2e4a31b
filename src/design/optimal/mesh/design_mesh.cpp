#include "design/optimal/mesh/design_mesh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "pde/radial/radial_scheme.hpp"
#include "pde/refinement.hpp"

namespace tumble {
namespace {

constexpr double most_design_cells = 400;
constexpr std::size_t most_design_modes = 80;

/// Both steady states on one mesh.
struct SteadyPair {
  SteadyPair(const Model& model, const std::array<Controls, 2>& controls, const Range& span,
             double count)
      : extent(extent_of(model, span)),
        cells(static_cast<std::size_t>(std::ceil(count))),
        scheme(model, {.cells = cells, .modes = most_design_modes, .first_modes = 8}),
        states{scheme.steady_state(controls[0], extent), scheme.steady_state(controls[1], extent)} {
  }

  [[nodiscard]] std::vector<double> density_on(const Grid& grid, std::size_t which) const {
    return scheme.density_on(grid.seen_from(extent.middle), states[which], extent.half_width);
  }

  /// How many modes hold more than this.
  [[nodiscard]] std::size_t modes_over(double size) const {
    std::size_t count = 1;
    for (const std::vector<double>& state : states) {
      for (std::size_t n = count; n < state.size() / cells; ++n) {
        double sum = 0;
        for (const double value : std::span(state).subspan(n * cells, cells))
          sum += std::abs(value);
        if (sum / static_cast<double>(cells) > size) count = n + 1;
      }
    }
    return count;
  }

  Extent extent;
  std::size_t cells;
  RadialScheme scheme;
  std::array<std::vector<double>, 2> states;
};

class MeshFinder {
 public:
  explicit MeshFinder(const ControlTask& task)
      : task_(task),
        model_(task.model()),
        tolerance_(std::min(task.settings.tolerance.value_or(3e-3), 1e-2)) {}

  DesignMesh find(const Fidelity& fidelity) {
    blur_until_resolved();
    const SteadyPair fine(model_, controls_, span_,
                          std::clamp(2.5 * length(span_) / finest_, 32.0, 5 * most_design_cells));
    const Grid grid{4 * fine.cells, fine.extent.half_width, model_.geometry(), fine.extent.middle};
    const std::array densities{fine.density_on(grid, 0), fine.density_on(grid, 1)};
    Range span = occupied(grid, densities);
    const auto agrees = [&](double cells) {
      try {
        const SteadyPair coarse(model_, controls_, span, cells);
        return l1_distance(grid, coarse.density_on(grid, 0), densities[0]) < 0.03 * tolerance_ &&
               l1_distance(grid, coarse.density_on(grid, 1), densities[1]) < 0.03 * tolerance_;
      } catch (const ModesFilled&) {
        return false;
      }
    };
    double cells = std::max(14.0, 0.8 * length(span) / finest_);
    if (cells > 2 * most_design_cells) {
      throw ProtocolError(
          "type",
          "the trap is too wide beside its finest detail for optimized, whose mesh is uniform. "
          "Move it less far, round its corners, or use formula.");
    }
    while (cells < std::min(2.2 * length(span) / finest_, most_design_cells) && !agrees(cells))
      cells *= 1.15;
    const double per_length = 1.15 * std::pow(1.3, fidelity.level) * cells / length(span);
    span.cover(fidelity.support);

    SteadyPair chosen(model_, controls_, span,
                      std::min(per_length * length(span), 1.5 * most_design_cells));
    const std::size_t spare = 2 + 4 * static_cast<std::size_t>(fidelity.level);
    const std::size_t wanted = std::max<std::size_t>(fine.modes_over(0.3 * tolerance_), 4) + spare;
    const std::size_t modes = model_.two_state() || !task_.ever_swims() ? 2 : wanted + wanted % 2;
    for (std::vector<double>& state : chosen.states) state.resize(modes * chosen.cells);
    return {chosen.extent, chosen.cells, modes, blur_, finest_, chosen.states[0], chosen.states[1]};
  }

 private:
  [[nodiscard]] double length(const Range& span) const {
    return model_.symmetric() ? span.max : span.width();
  }

  /// A trap that is built in may have no diffusion at all.
  void blur_until_resolved() {
    const double diffusion = task_.rate * square(task_.spread);
    for (;; blur_ = std::max(2 * blur_, 1e-5 * diffusion)) {
      controls_ = {task_.transition.initial, task_.transition.target};
      span_ = empty_range;
      finest_ = HUGE_VAL;
      for (Controls& state : controls_) {
        state[diffusivity] += blur_;
        const Protocol hold = holding(model_, state);
        const Envelope envelope(hold, 0);
        span_.cover(envelope.bounds()[0]);
        finest_ = std::min(finest_, envelope.finest());
      }
      if (model_.potential() != nullptr || task_.spread < (blur_ > 0 ? 40 : 80) * finest_) return;
    }
  }

  /// Where all but a negligible part of both states lies, and some room for the way between them.
  [[nodiscard]] Range occupied(const Grid& grid,
                               const std::array<std::vector<double>, 2>& densities) const {
    std::vector<double> below{0};
    for (std::size_t i = 0, j = grid.cells; i < grid.cells; ++i, ++j)
      below.push_back(below.back() + grid.spacing() * (densities[0][i] + densities[0][j] +
                                                       densities[1][i] + densities[1][j]));
    const double tail = 3e-4 * tolerance_;
    const std::vector<double> edges = grid.edges();
    const Range held{edges[std::ranges::upper_bound(below, tail) - below.begin() - 1],
                     edges[std::ranges::lower_bound(below, below.back() - tail) - below.begin()]};
    const double room = std::min(0.06 * held.width(), 1.5 * finest_) + 0.5 * finest_;
    return {held.min - room, held.max + room};
  }

  const ControlTask& task_;
  const Model& model_;
  double tolerance_;
  double blur_ = 0;
  std::array<Controls, 2> controls_;
  Range span_;
  double finest_ = 0;
};

}  // namespace

DesignMesh design_mesh(const ControlTask& task, const Fidelity& fidelity) {
  try {
    return MeshFinder(task).find(fidelity);
  } catch (const ModesFilled&) {
    throw ProtocolError(
        "type",
        fmt::format(
            "optimized would need over {} modes of the propulsion in this "
            "trap, which is too costly. Raise the diffusivity, lower the speed, or use formula.",
            most_design_modes));
  }
}

}  // namespace tumble
