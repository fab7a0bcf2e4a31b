#include "design/optimal/mesh/design_mesh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "pde/axis/scheme.hpp"

namespace tumble {
namespace {

// A search solves on this mesh thousands of times, so its limits lie far below the PDE's. They, and
// the factors below, trade the time of a search against how often the full PDE rejects its result.
constexpr double usual_most_design_cells = 400;  ///< the search for a coarse mesh stops here
constexpr double most_design_cells = 600;        ///< after any refinement
constexpr double most_needed_cells = 800;        ///< a task that needs more is refused
constexpr double most_reference_cells = 2000;
constexpr std::size_t most_design_modes = 80;
constexpr std::size_t first_design_modes = 8;  ///< as in the PDE

/// A number of cells, in proportion to the finest detail of the density.
struct CellCount {
  double per_detail;
  double fewest;
};

constexpr CellCount reference_cells{2.5, 32};    ///< as fine as the PDE's own shells
constexpr CellCount coarsest_cells{0.8, 14};     ///< the fewest are just over a stencil's width
constexpr double finest_cells_per_detail = 2.2;  ///< near enough to the reference to need no trial
constexpr double cell_growth = 1.15;  ///< from one trial to the next, and as a last margin
constexpr double cell_growth_per_level = 1.3;
constexpr std::size_t fewest_filled_modes = 4;
constexpr std::size_t spare_design_modes = 2;  ///< a protocol fills more than its steady states do
constexpr std::size_t spare_modes_per_level = 4;

// The mesh's errors are held to these shares of the task's tolerance.
constexpr double density_share = 0.03;      ///< the L1 error of a steady state
constexpr double mode_share = 0.3;          ///< the L1 size of a mode that counts as empty
constexpr double tail_share = 3e-4;         ///< the probability beyond either end
constexpr double default_tolerance = 3e-3;  ///< stands in if the task has none
constexpr double loosest_tolerance = 1e-2;  ///< a looser one would spoil the work and the heat

/// Both steady states on one mesh.
struct SteadyPair {
  SteadyPair(const Model& model, const std::array<Controls, 2>& controls, const Range& span,
             double count)
      : extent(extent_of(model, span)),
        cells(static_cast<std::size_t>(std::ceil(count))),
        scheme(make_radial_scheme(
            model,
            {.cells = cells, .modes = most_design_modes, .first_modes = first_design_modes})),
        states{scheme->steady_state(controls[0], extent),
               scheme->steady_state(controls[1], extent)} {}

  [[nodiscard]] std::vector<double> density_on(const Grid& grid, std::size_t which) const {
    return scheme->density_on(grid.seen_from(extent.middle), states[which], extent.half_width);
  }

  /// The number of modes up to the last one whose L1 size exceeds `size`.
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
  std::unique_ptr<Scheme> scheme;
  std::array<std::vector<double>, 2> states;
};

/// The two states that the mesh must resolve.
struct MeshNeeds {
  double added_diffusivity;
  std::array<Controls, 2> states;  ///< with that diffusivity
  Range span = empty_range;
  double finest = HUGE_VAL;
};

/// With little or no diffusion the density has edges that no affordable mesh resolves. So the
/// diffusivity is raised in doublings until one does. That is not done if there may be several
/// wells, since it would change the rates of crossing between them.
MeshNeeds resolvable_states(const ControlTask& task) {
  // The spread may be so many times the finest detail: at first, and once diffusion is added.
  constexpr double most_detail = 80;
  constexpr double most_smoothed_detail = 40;
  constexpr double first_share = 1e-5;  // of the diffusivity that would give the whole spread
  const auto& [model, initial, target] = task.transition;
  const double first = first_share * (task.rate * square(task.spread));
  for (double added = 0;; added = std::max(2 * added, first)) {
    MeshNeeds needs{added, {initial, target}};
    for (Controls& state : needs.states) {
      const SteadyScales& given = state == initial ? task.states.initial : task.states.target;
      state[diffusivity] += added;
      const Envelope envelope(added > 0 ? SteadyScales(model, state) : given);
      needs.span.cover(envelope.bounds()[0]);
      needs.finest = std::min(needs.finest, envelope.finest());
    }
    const double allowed = added > 0 ? most_smoothed_detail : most_detail;
    if (!model.single_well() || task.spread < allowed * needs.finest) return needs;
  }
}

/// The range that holds both states but for the probability `tail` at either end, with a margin
/// for the states that a protocol passes through.
Range occupied(const Grid& grid, const std::array<std::vector<double>, 2>& densities, double tail,
               double finest) {
  std::vector<double> below{0};
  for (std::size_t i = 0, j = grid.cells; i < grid.cells; ++i, ++j)
    below.push_back(below.back() + grid.spacing() * (densities[0][i] + densities[0][j] +
                                                     densities[1][i] + densities[1][j]));
  const std::vector<double> edges = grid.edges();
  const Range held{edges[std::ranges::upper_bound(below, tail) - below.begin() - 1],
                   edges[std::ranges::lower_bound(below, below.back() - tail) - below.begin()]};
  // The margin is 0.5 to 2 finest details, and is kept small beside a narrow range.
  const double room = std::min(0.06 * held.width(), 1.5 * finest) + 0.5 * finest;
  return {held.min - room, held.max + room};
}

/// Tries ever finer meshes, until their steady states agree with those on a reference mesh.
DesignMesh find_mesh(const ControlTask& task, const Fidelity& fidelity) {
  const Model& model = task.model();
  const double tolerance =
      std::min(task.settings.tolerance.value_or(default_tolerance), loosest_tolerance);
  const MeshNeeds needs = resolvable_states(task);
  const auto length = [&](const Range& of) { return model.symmetric() ? of.max : of.width(); };
  const auto cells_for = [&](const Range& span, const CellCount& count) {
    return std::max(count.fewest, count.per_detail * length(span) / needs.finest);
  };
  const SteadyPair fine(model, needs.states, needs.span,
                        std::min(cells_for(needs.span, reference_cells), most_reference_cells));
  const Grid grid{4 * fine.cells, fine.extent.half_width, model.geometry(), fine.extent.middle};
  const std::array densities{fine.density_on(grid, 0), fine.density_on(grid, 1)};
  Range span = occupied(grid, densities, tail_share * tolerance, needs.finest);
  const auto agrees = [&](double cells) {
    try {
      const SteadyPair coarse(model, needs.states, span, cells);
      const double allowed = density_share * tolerance;
      return l1_distance(grid, coarse.density_on(grid, 0), densities[0]) < allowed &&
             l1_distance(grid, coarse.density_on(grid, 1), densities[1]) < allowed;
    } catch (const ModesFilled&) {
      return false;
    }
  };
  double cells = cells_for(span, coarsest_cells);
  if (cells > most_needed_cells) {
    throw ProtocolError(
        "type",
        "the trap is too wide beside its finest detail for optimized, whose mesh is uniform. "
        "Move it less far, round its corners, or use formula.");
  }
  const double enough =
      std::min(finest_cells_per_detail * length(span) / needs.finest, usual_most_design_cells);
  while (cells < enough && !agrees(cells)) cells *= cell_growth;
  const double per_length =
      cell_growth * std::pow(cell_growth_per_level, fidelity.level) * cells / length(span);
  span.cover(fidelity.support);

  SteadyPair chosen(model, needs.states, span,
                    std::min(per_length * length(span), most_design_cells));
  const std::size_t wanted =
      std::max(fine.modes_over(mode_share * tolerance), fewest_filled_modes) + spare_design_modes +
      spare_modes_per_level * static_cast<std::size_t>(fidelity.level);
  const std::size_t needed = task.ever_swims() ? model.direction_count().value_or(wanted) : 1;
  const std::size_t modes = needed + needed % 2;
  for (std::vector<double>& state : chosen.states) state.resize(modes * chosen.cells);
  return {chosen.extent, chosen.cells,     modes,           needs.added_diffusivity,
          needs.finest,  chosen.states[0], chosen.states[1]};
}

}  // namespace

DesignMesh design_mesh(const ControlTask& task, const Fidelity& fidelity) {
  try {
    return find_mesh(task, fidelity);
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
