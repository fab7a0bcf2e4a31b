#include "run/steady_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "exact/density.hpp"
#include "exact/steady.hpp"
#include "model/methods.hpp"
#include "output/protocol_record.hpp"
#include "particles/summary.hpp"
#include "run/file_header.hpp"
#include "run/first_state.hpp"
#include "run/pde_accuracy.hpp"
#include "run/plan.hpp"

namespace tumble {
namespace {

constexpr std::size_t highest_moment = 8;

/// An exact density costs little, so on a line and in r it gets these many cells, in thousands, and
/// four for each finest detail.
constexpr Range exact_thousands{2, 20};
constexpr double exact_cells_per_detail = 4;

Grid steady_grid(Deck& deck, const Envelope& envelope, bool exact) {
  Grid grid = default_grid(std::array{&envelope});
  if (exact && grid.axis_count() == 1) {
    const double detail = std::isfinite(envelope.most_detail()) ? envelope.most_detail() : 0;
    grid.cells = 1000 * static_cast<std::size_t>(
                            std::ceil(std::clamp(exact_cells_per_detail * detail / 1000,
                                                 exact_thousands.min, exact_thousands.max)));
  }
  if (!envelope.fixed_support()) grid.middle = deck.transition.initial[center];
  grid = chosen_grid(deck.grid, grid);
  record_grid(deck, grid);
  return grid;
}

/// The steady state, by the first method that can find it.
struct FoundState {
  const char* method;
  std::vector<double> density;
  Means means = {};
  std::optional<double> heat_rate = {};
  double mass_error = 0;        ///< of the probability in any region
  double particles = HUGE_VAL;  ///< their number, if the density is a histogram
  std::vector<double> polarization = {};
};

/// The PDE's steady state, which only the root has, or the reason why there is none.
struct PdeOutcome {
  std::optional<SteadyResult> steady;
  std::string why_none;
};

/// Collective, as the PDE may be distributed.
PdeOutcome solve_by_pde(Deck& deck, const Envelope& hold, const Grid& grid,
                        const Communicator& ranks) {
  const Model& model = hold.model();
  if (methods_for(model).exact && pde_parallelism(model) == Parallelism::distributed)
    return {{}, "it is not used where the moments are exact"};
  if (std::string reason = why_no_pde(hold, mesh_choice(deck)); !reason.empty())
    return {{}, reason};
  PdePlan plan;
  plan.add(deck, hold);
  if (std::string reason = plan.why_too_costly(deck); !reason.empty()) {
    if (deck.grid.sizes_the_mesh())
      deck.complain({"grid"}, fmt::format("the PDE cannot run: {}.", reason));
    deck.problems.raise();
    return {{}, reason};
  }
  const PdeTeams teams(deck, plan, ranks);
  PdeOutcome outcome;
  const auto solve = [&] {
    outcome.steady = make_pde_method(model, teams.own())
                         ->steady_result(hold, grid, deck.grid.tolerance, mesh_choice(deck));
  };
  ranks.together([&] {
    if (teams.is_ours(0)) teams.own().ranks.collectively([&] { blaming_potential(deck, solve); });
  });
  return outcome;
}

FoundState by_pde(const Deck& deck, const SteadyResult& steady, const Envelope& hold,
                  const Grid& grid, const Listener& listener) {
  constexpr double truncation_error = 1e-6;  // of a series of modes that does not end
  const PdeResult& pde = steady.result;
  report_pde_accuracy(pde, grid, deck, hold, "", listener);
  const std::span density = std::span(pde.density).first(grid.values());
  return {.method = "the PDE",
          .density = {density.begin(), density.end()},
          .means = {.variance = pde.variance, .mean_position = pde.mean_position},
          .heat_rate = steady.heat_rate,
          .mass_error = hold.model().direction_count() ? 0 : truncation_error,
          .polarization = pde.polarization};
}

FoundState by_quadrature(const Model& model, const BoltzmannState& boltzmann, const Grid& grid,
                         const Listener& listener) {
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
  const double size = static_cast<double>(grid.directions()) * grid.cell_size();
  for (std::size_t i = 0; i < grid.values(); ++i)
    found.density[i] = boltzmann.masses[i % grid.positions()] / size;
  if (grid.axis_count() == 2 && model.dimension() == 2)
    found.polarization.resize(2 * grid.values());
  return found;
}

FoundState by_solvers(const Deck& deck, const Envelope& envelope, const Grid& grid,
                      const PdeOutcome& pde, const Listener& listener) {
  if (pde.steady) return by_pde(deck, *pde.steady, envelope, grid, listener);
  if (const auto boltzmann =
          deck.scales.initial.boltzmann_state(lattice_of(grid), noticeable_error / 10))
    return by_quadrature(envelope.model(), *boltzmann, grid, listener);
  const EnsembleOptions options{deck.particles.count, deck.particles.seed, false,
                                deck.particles.dt};
  std::vector<std::string> warnings{
      fmt::format("the density is a histogram of {} particles. It is not known exactly, and as for "
                  "the PDE, {}.",
                  options.count, pde.why_none)};
  const Ensemble ensemble = make_ensemble(envelope.protocol(), envelope, {}, std::array{0.0}, grid,
                                          options, choose_start(deck, warnings));
  for (const std::string& warning : warnings) listener.warn(warning);
  const ParticleResult particles = simulate(ensemble);
  return {"particles",
          particles.density,
          {.variance = particles.variance, .mean_position = particles.mean_position},
          {},
          0,
          static_cast<double>(options.count),
          envelope.model().dimension() == 2 ? particles.polarization : std::vector<double>()};
}

const char* phase_name(bool dips) { return dips ? "active-like" : "passive-like"; }

/// Finds whether the density in space has a dip at the trap's centre, from which the grid is seen.
/// It compares a core with the shell of equal thickness around it, and widens both until their
/// densities differ by more than their error.
const char* phase_of(const FoundState& state, const Grid& grid, std::size_t dimension) {
  // A histogram's error is so many standard deviations, and so many particles where there are few.
  constexpr double deviations = 4;
  constexpr double few_particles = 10;
  if (grid.axis_count() > 1 || !grid.span().contains(0)) return "undecided";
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
    const double error =
        state.mass_error + deviations * scatter + few_particles * volume_ratio / state.particles;
    if (std::abs(shell - volume_ratio * core) > error)
      return phase_name(shell > volume_ratio * core);
    // A wider shell would tell of the ensemble's edge, not of its centre.
    if (core + shell > (grid.radial() ? 0.5 : 0.25)) break;
  }
  return std::isfinite(state.particles) ? "undecided" : phase_name(false);
}

FoundState exact_state(const Model& model, const Controls& state, std::vector<double> density) {
  const Moments second = steady_second_moments(model, state);
  return {"the exact method",
          std::move(density),
          {.variance = {second.variance()}, .mean_position = {state[center], 0, 0}},
          model.turning_rate(state) * second.alignment * state[speed] / model.mobility};
}

/// `known` is the exact density, if there is one.
Group make_record(const Deck& deck, const Envelope& hold, const Grid& grid,
                  const SteadyDensity& known, const PdeOutcome& pde, const Communicator& ranks,
                  const Listener& listener) {
  const auto& [model, state, target] = deck.transition;
  const bool exact = methods_for(model).exact;
  FoundState found = exact ? exact_state(model, state, known.cell_averages) : FoundState{};
  if (found.density.empty()) {
    FoundState solved = by_solvers(deck, hold, grid, pde, listener);
    if (exact) std::tie(solved.means, solved.heat_rate) = std::pair(found.means, found.heat_rate);
    found = std::move(solved);
  }

  Group root = file_header(deck, "steady", ranks);
  add_grid_axes(root, grid);
  Group& steady = root.add_group("steady");
  steady.attributes["variance"] = found.means.variance[0];
  if (found.heat_rate) steady.attributes["heat_rate"] = *found.heat_rate;
  if (model.single_well()) {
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
  if (pde.steady) add_mesh(steady, pde.steady->mesh, pde.steady->result.mesh_error);
  if (!exact) return root;
  steady.add_axis("order", "order n of a moment", numbering(highest_moment + 1));
  steady.add_list("moments",
                  "<|x|^n> for even n and <|x|^(n-1) e . x> for odd n, with x from the centre",
                  "order", radial_moments(model, state, highest_moment));
  return root;
}

}  // namespace

Group steady_record(Deck& deck, const Communicator& ranks, const Listener& listener) {
  std::optional<Envelope> envelope;
  ranks.together([&] { blaming_potential(deck, [&] { envelope.emplace(deck.scales.initial); }); });
  const Envelope& hold = envelope.value();
  Grid grid;
  SteadyDensity known;
  ranks.on_root([&] {
    if (const std::string doubt = doubt_on_wells(hold); !doubt.empty()) listener.warn(doubt);
    if (!methods_for(hold.model()).exact) return;
    grid = steady_grid(deck, hold, true);
    known = steady_density(hold.model(), deck.transition.initial, grid, true);
  });
  PdeOutcome pde;
  if (!ranks.any(!known.cell_averages.empty())) {
    grid = steady_grid(deck, hold, false);
    pde = solve_by_pde(deck, hold, grid, ranks);
  }
  Group root;
  ranks.on_root([&] {
    blaming_potential(deck,
                      [&] { root = make_record(deck, hold, grid, known, pde, ranks, listener); });
  });
  return root;
}

}  // namespace tumble
