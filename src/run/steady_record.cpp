#include "run/steady_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "exact/density.hpp"
#include "exact/steady.hpp"
#include "output/protocol_record.hpp"
#include "pde/solver.hpp"
#include "run/file_header.hpp"
#include "run/plan.hpp"

namespace tumble {
namespace {

constexpr std::size_t highest_moment = 8;

Grid steady_grid(Deck& deck, const Envelope& envelope, bool exact) {
  Grid grid = default_grid(std::array{&envelope});
  if (exact) {  // cells cost little here
    const double wanted = std::isfinite(envelope.most_detail()) ? 4 * envelope.most_detail() : 0;
    grid.cells = 1000 * static_cast<std::size_t>(std::ceil(std::clamp(wanted / 1000, 2.0, 20.0)));
  }
  grid = {deck.grid.cells.value_or(grid.cells), deck.grid.half_width.value_or(grid.half_width),
          grid.radial};
  deck.settings.set({"grid", "cells"}, fmt::format("{}", grid.cells));
  deck.settings.set({"grid", "half_width"}, fmt::format("{}", grid.half_width));
  return grid;
}

/// By the first route that has one.
struct FoundState {
  const char* route;
  std::vector<double> density;
  double variance = 0;
  double mass_error = 0;  ///< of any part of it
  double particles = HUGE_VAL;
};

FoundState by_solvers(const Deck& deck, const Protocol& hold, const Envelope& envelope,
                      const Grid& grid, const Listener& listener) {
  const std::array frames{0.0};
  const std::string reason = why_no_pde(envelope, mesh_choice(deck));
  if (reason.empty()) {
    const PdeResult pde = solve_pde(
        Communicator(), {hold, envelope, frames, grid, deck.grid.tolerance, mesh_choice(deck)});
    return {"the PDE", pde.density, pde.variance[0], envelope.model().two_state() ? 0 : 1e-6};
  }
  const EnsembleOptions options{deck.particles.count, deck.particles.seed, false,
                                deck.particles.dt};
  listener.warn(
      fmt::format("the density is a histogram of {} particles. It is not known exactly, and as for "
                  "the PDE, {}.",
                  options.count, reason));
  const Ensemble ensemble = make_ensemble(hold, envelope, {}, frames, grid, options);
  Tallies tallies(1, grid);
  StoredParticles none;
  simulate_blocks(ensemble, {0, ensemble.blocks()}, tallies, none);
  const ParticleResult particles = summarise(tallies, grid, ensemble.model.dimension(), options);
  return {"particles", particles.density, particles.variance[0], 0,
          static_cast<double>(options.count)};
}

const char* phase_name(bool dips) { return dips ? "active-like" : "passive-like"; }

/// Holds a core against the shell of equal thickness around it, and widens both until their
/// densities in space differ by more than their error.
const char* phase_of(const FoundState& state, const Grid& grid, std::size_t dimension) {
  const std::size_t centre = grid.radial ? 0 : grid.cells / 2;
  const double volume_ratio = std::pow(2, dimension) - 1;
  const auto mass_of = [&](std::size_t first, std::size_t cells) {
    double sum = 0;
    for (std::size_t i = first; i < first + cells; ++i)
      sum += state.density[i] + state.density[grid.cells + i];
    return sum * grid.spacing();
  };
  for (std::size_t cells = 1; centre + 2 * cells <= grid.cells; ++cells) {
    const double core = mass_of(centre, cells);
    const double shell = mass_of(centre + cells, cells);
    const double scatter = std::sqrt(volume_ratio * (core + shell) / state.particles);
    const double error = state.mass_error + 4 * scatter + 10 * volume_ratio / state.particles;
    if (std::abs(shell - volume_ratio * core) > error)
      return phase_name(shell > volume_ratio * core);
    // A wider shell would tell of the ensemble's edge, not of its centre.
    if (core + shell > (grid.radial ? 0.5 : 0.25)) break;
  }
  return std::isfinite(state.particles) ? "undecided" : phase_name(false);
}

void add_moments(Group& steady, const Model& model, const Controls& state) {
  steady.add_axis("order", "order n of a moment", numbering(highest_moment + 1));
  steady.add_list("moments", "<|x|^n> for even n and <|x|^(n-1) e . x> for odd n", "order",
                  radial_moments(model, state, highest_moment));
  const Moments second = steady_second_moments(model, state);
  steady.attributes["variance"] = second.variance();
  steady.attributes["heat_rate"] =
      model.turning_rate(state) * second.alignment * state[speed] / model.mobility;
}

}  // namespace

Group steady_record(Deck& deck, const Communicator& ranks, const Listener& listener) {
  const auto& [model, state, target] = deck.transition;
  const Protocol hold = holding(model, state);
  const Envelope envelope(hold, 0);
  const bool exact = has_exact_route(model);
  Grid grid = steady_grid(deck, envelope, exact);
  SteadyDensity known = exact ? steady_density(model, state, grid, true) : SteadyDensity{};
  FoundState found{"the exact route", known.cell_averages};
  if (found.density.empty()) {
    grid = steady_grid(deck, envelope, false);
    found = by_solvers(deck, hold, envelope, grid, listener);
  }

  Group root = file_header(deck, "steady", ranks);
  const std::vector<Dimension> dimensions = add_grid_axes(root, grid);
  Group& steady = root.add_group("steady");
  const char* phase =
      exact ? phase_name(is_active_like(model, state)) : phase_of(found, grid, model.dimension());
  steady.attributes = {{"kappa", kappa(model, state)},
                       {"lambda", lambda(model, state)},
                       {"variance", found.variance},
                       {"phase", phase}};
  steady.add("density", fmt::format("{}, by {}", describe_density(grid), found.route), dimensions,
             found.density);
  if (!known.at_centres.empty())
    steady.add("point_density", "the density at the cell centres", dimensions, known.at_centres);
  if (exact) add_moments(steady, model, state);
  return root;
}

}  // namespace tumble
