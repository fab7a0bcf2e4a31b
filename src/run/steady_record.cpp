#include "run/steady_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "exact/density.hpp"
#include "exact/steady.hpp"
#include "output/protocol_record.hpp"
#include "particles/summary.hpp"
#include "pde/solver.hpp"
#include "run/file_header.hpp"
#include "run/first_state.hpp"
#include "run/output_grid.hpp"
#include "run/pde_accuracy.hpp"
#include "run/plan.hpp"
#include "scales/boltzmann_state.hpp"
#include "scales/landscape.hpp"

namespace tumble {
namespace {

constexpr std::size_t highest_moment = 8;

Grid steady_grid(Deck& deck, const Envelope& envelope, bool exact) {
  Grid grid = default_grid(std::array{&envelope});
  if (exact && !grid.plane()) {  // cells cost little here
    const double wanted = std::isfinite(envelope.most_detail()) ? 4 * envelope.most_detail() : 0;
    grid.cells = 1000 * static_cast<std::size_t>(std::ceil(std::clamp(wanted / 1000, 2.0, 20.0)));
  }
  if (envelope.pilot() == nullptr) grid.middle = deck.transition.initial[center];
  grid = chosen_grid(deck.grid, grid);
  record_grid(deck, grid);
  return grid;
}

/// By the first method that has one.
struct FoundState {
  const char* method;
  std::vector<double> density;
  Means means = {};
  std::optional<double> heat_rate = {};
  double mass_error = 0;  ///< of any part of it
  double particles = HUGE_VAL;
  std::vector<double> polarization = {};
};

FoundState by_pde(const Deck& deck, const Envelope& envelope, const Grid& grid,
                  const Listener& listener) {
  const std::array frames{0.0, 1e-3 * square(envelope.at(0).spread) /
                                   (deck.transition.initial[diffusivity] +
                                    envelope.widest() * deck.transition.initial[speed])};
  const Envelope held(envelope.protocol(), frames[1]);
  PdeResult pde = solve_pde(Communicator(), {held.protocol(), held, frames, grid,
                                             deck.grid.tolerance, mesh_choice(deck)});
  report_pde_accuracy(pde, grid, deck, envelope, "", listener);
  pde.density.resize(grid.values());
  return {"the PDE",
          pde.density,
          {.variance = pde.variance, .mean_position = pde.mean_position},
          pde.mean_active_work[1] / frames[1],
          envelope.model().two_state() ? 0 : 1e-6};
}

/// On the root, with the whole of its fields.
struct PlaneOutcome {
  std::optional<PlaneView> view;
  std::string why_none;
};

/// Collective.
PlaneOutcome solve_on_plane(Deck& deck, const Communicator& ranks) {
  const Model& model = deck.transition.model;
  const Controls& state = deck.transition.initial;
  if (!has_plane_pde(model) || model.harmonic())
    return {{}, "it is not used where the moments are exact"};
  const Protocol hold = holding(model, state);
  const Envelope envelope(hold, 0);
  if (std::string reason = why_no_pde(envelope, mesh_choice(deck)); !reason.empty())
    return {{}, reason};
  PlanePlan plan;
  plan.add_steady_state(deck, envelope);
  if (std::string reason = plan.why_too_costly(deck); !reason.empty()) {
    if (deck.grid.sizes_the_mesh())
      deck.complain({"grid"}, fmt::format("the PDE cannot run: {}.", reason));
    deck.problems.raise();
    return {{}, reason};
  }
  const PlaneRanks team(deck, plan, ranks);
  const Grid grid = steady_grid(deck, envelope, false);
  PlaneOutcome outcome;
  ranks.together([&] {
    if (team.setting() == nullptr) return;
    team.setting()->team.ranks.collectively([&] {
      PlaneView& view = outcome.view.emplace(
          view_steady_state(*team.setting(), model, state, plan.meshes[0], grid));
      const Patch whole{{0, grid.cells}, {0, grid.cells}};
      view.fields =
          fetch(team.setting()->team.ranks, view.fields, ranks.is_root() ? whole : Patch{});
    });
  });
  return outcome;
}

FoundState by_plane(const Deck& deck, const PlaneView& view, const Envelope& envelope,
                    const Listener& listener) {
  const std::vector<double> fields = by_columns(view.fields);
  const auto polarization = fields.begin() + static_cast<std::ptrdiff_t>(view.grid.values());
  const Means means{.variance = {view.moments.variance},
                    .mean_position = {view.moments.mean[0], view.moments.mean[1]}};
  PdeResult pde{means, {fields.begin(), polarization}};
  pde.mesh_error = view.fault.error;
  pde.mesh_cure = view.fault.cure;
  report_pde_accuracy(pde, view.grid, deck, envelope, "", listener);
  return {.method = "the PDE",
          .density = std::move(pde.density),
          .means = means,
          .heat_rate = view.heat_rate,
          .polarization = {polarization, fields.end()}};
}

/// For particles at rest in a potential, where there is no PDE.
FoundState by_quadrature(const Model& model, const Controls& state, const Grid& grid,
                         const Listener& listener) {
  Lattice lattice{{{grid.span(), grid.cells}}};
  if (grid.plane()) lattice.axes.push_back({grid.along_y().span(), grid.cells});
  const BoltzmannState boltzmann = integrate_boltzmann(
      model, state, Landscape(model, state, state[diffusivity] / model.mobility).support(), lattice,
      noticeable_error / 10);
  if (boltzmann.error > 10 * noticeable_error) {
    listener.warn(
        fmt::format("the density may be {:.1g} (L1) off, as its quadrature did not converge. Round "
                    "the potential's kinks, or soften its walls.",
                    boltzmann.error));
  }
  FoundState found{.method = "quadrature of the Boltzmann distribution",
                   .density = std::vector<double>(grid.values()),
                   .means = {.variance = {boltzmann.variance}, .mean_position = boltzmann.mean},
                   .heat_rate = 0};
  const std::size_t directions = grid.values() / lattice.size();
  for (std::size_t i = 0; i < grid.values(); ++i)
    found.density[i] =
        boltzmann.masses[i % lattice.size()] / (static_cast<double>(directions) * grid.cell_size());
  if (grid.plane() && model.dimension() == 2) found.polarization.resize(2 * grid.values());
  return found;
}

FoundState by_solvers(const Deck& deck, const Envelope& envelope, const Grid& grid,
                      const PlaneOutcome& plane, const Listener& listener) {
  if (plane.view) return by_plane(deck, *plane.view, envelope, listener);
  const std::string reason = has_plane_pde(deck.transition.model)
                                 ? plane.why_none
                                 : why_no_pde(envelope, mesh_choice(deck));
  if (reason.empty()) return by_pde(deck, envelope, grid, listener);
  const auto& [model, state, target] = deck.transition;
  if (model.potential() != nullptr && state[speed] == 0)
    return by_quadrature(model, state, grid, listener);
  const EnsembleOptions options{deck.particles.count, deck.particles.seed, false,
                                deck.particles.dt};
  std::vector<std::string> warnings{
      fmt::format("the density is a histogram of {} particles. It is not known exactly, and as for "
                  "the PDE, {}.",
                  options.count, reason)};
  const Ensemble ensemble = make_ensemble(envelope.protocol(), envelope, {}, std::array{0.0}, grid,
                                          options, choose_start(deck, warnings));
  for (const std::string& warning : warnings) listener.warn(warning);
  Tallies tallies(1, grid);
  StoredParticles none;
  simulate_blocks(ensemble, {0, ensemble.blocks()}, tallies, none);
  const ParticleResult particles = summarise(tallies, ensemble);
  return {"particles",
          particles.density,
          {.variance = particles.variance, .mean_position = particles.mean_position},
          {},
          0,
          static_cast<double>(options.count),
          envelope.model().dimension() == 2 ? particles.polarization : std::vector<double>()};
}

const char* phase_name(bool dips) { return dips ? "active-like" : "passive-like"; }

/// Holds a core against the shell of equal thickness around it, and widens both until their
/// densities in space differ by more than their error. The grid is as seen from the trap's centre.
const char* phase_of(const FoundState& state, const Grid& grid, std::size_t dimension) {
  if (grid.plane() || !grid.span().contains(0)) return "undecided";
  const auto centre = static_cast<std::size_t>(-grid.span().min / grid.spacing() + 1e-6);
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
    if (core + shell > (grid.radial() ? 0.5 : 0.25)) break;
  }
  return std::isfinite(state.particles) ? "undecided" : phase_name(false);
}

FoundState exact_state(const Model& model, const Controls& state, std::vector<double> density) {
  const Moments second = steady_second_moments(model, state);
  return {"the exact route",
          std::move(density),
          {.variance = {second.variance()}, .mean_position = {state[center], 0, 0}},
          model.turning_rate(state) * second.alignment * state[speed] / model.mobility};
}

Group find_steady_record(Deck& deck, const PlaneOutcome& plane, const Communicator& ranks,
                         const Listener& listener) {
  const auto& [model, state, target] = deck.transition;
  const Protocol hold = holding(model, state);
  const Envelope envelope(hold, 0);
  if (const std::string doubt = doubt_on_wells(envelope); !doubt.empty()) listener.warn(doubt);
  const bool exact = has_exact_method(model);
  Grid grid = steady_grid(deck, envelope, exact);
  const SteadyDensity known = exact ? steady_density(model, state, grid, true) : SteadyDensity{};
  FoundState found = exact ? exact_state(model, state, known.cell_averages) : FoundState{};
  if (found.density.empty()) {
    grid = steady_grid(deck, envelope, false);
    FoundState solved = by_solvers(deck, envelope, grid, plane, listener);
    if (exact) std::tie(solved.means, solved.heat_rate) = std::pair(found.means, found.heat_rate);
    found = std::move(solved);
  }

  Group root = file_header(deck, "steady", ranks);
  add_grid_axes(root, grid);
  Group& steady = root.add_group("steady");
  steady.attributes["variance"] = found.means.variance[0];
  if (found.heat_rate) steady.attributes["heat_rate"] = *found.heat_rate;
  if (model.potential() == nullptr) {
    steady.attributes["kappa"] = kappa(model, state);
    steady.attributes["lambda"] = lambda(model, state);
    steady.attributes["phase"] =
        exact ? phase_name(is_active_like(model, state))
              : phase_of(found, grid.seen_from(state[center]), model.dimension());
  }
  steady.add("density", fmt::format("{}, by {}", describe_density(grid), found.method),
             density_dimensions(grid), found.density);
  if (!known.at_centres.empty())
    steady.add("point_density", "the density at the cell centres", density_dimensions(grid),
               known.at_centres);
  steady.add("potential", describe_potential, place_dimensions(grid),
             potential_on(grid, model, state));
  found.means.mean_position.resize(model.dimension());
  steady.add_axis("component", "number of the axis", numbering(model.dimension()));
  steady.add_list("mean_position", "<x>", "component", found.means.mean_position);
  if (!found.polarization.empty())
    steady.add("polarization", describe_polarization,
               {{"component", 2}, {"x", grid.cells}, {"y", grid.cells}}, found.polarization);
  if (plane.view) add_mesh(steady, plane.view->mesh, plane.view->fault.error);
  if (!exact) return root;
  steady.add_axis("order", "order n of a moment", numbering(highest_moment + 1));
  steady.add_list("moments",
                  "<|x|^n> for even n and <|x|^(n-1) e . x> for odd n, with x from the centre",
                  "order", radial_moments(model, state, highest_moment));
  return root;
}

}  // namespace

Group steady_record(Deck& deck, const Communicator& ranks, const Listener& listener) {
  Group root;
  PlaneOutcome plane;
  blaming_potential(deck, [&] { plane = solve_on_plane(deck, ranks); });
  ranks.on_root([&] {
    blaming_potential(deck, [&] { root = find_steady_record(deck, plane, ranks, listener); });
  });
  return root;
}

}  // namespace tumble
