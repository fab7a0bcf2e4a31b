#include "pde/plane/steady.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"
#include "pde/plane/resampling.hpp"
#include "pde/plane/sizing.hpp"
#include "pde/well_shares.hpp"

namespace tumble {
namespace {

/// What stays the same while a steady state is sought on one mesh after another.
struct SteadyTask {
  const PdeTeam& team;
  const Model& model;
  Instant instant;
  const PlaneRefinement& refinement;

  [[nodiscard]] bool at_rest() const { return instant.controls[speed] == 0; }
};

/// The mesh and the cap of the drift are chosen after the first solve. It is so accurate that the
/// choice does not depend on the preconditioner, and so not on the ranks.
constexpr double first_solve_error = 2e-9;
constexpr double last_solve_error = 1e-10;

/// The mesh to compare with has a sixth fewer cells along each axis, and an eighth fewer
/// directions. At the scheme's order it has about (6/5)^12 times the error, or 8 times more.
constexpr double coarser_error_ratio = 8;

/// Gives all directions an equal share of the mass 1. If the particles never turn, the equations
/// leave those shares open.
void normalise(const PdeTeam& team, PlaneState& state) {
  std::vector<double>& values = state.field.values;
  std::vector<double> sums(state.mesh.directions);
  for (std::size_t n = 0; n < values.size(); ++n) sums[n % sums.size()] += values[n];
  team.ranks.sum(sums);
  if (!std::ranges::all_of(sums, [](double sum) { return std::isfinite(sum) && sum > 0; }))
    throw std::runtime_error(
        "the PDE could not find a steady state in the plane. Try a finer mesh, or other PETSc "
        "options.");
  for (double& sum : sums) sum = state.mesh.unknowns() / static_cast<double>(sums.size()) / sum;
  for (std::size_t n = 0; n < values.size(); ++n) values[n] *= sums[n % sums.size()];
}

/// Multiplies the values in each cell.
void weigh(const PdeTeam& team, PlaneState& state,
           const std::function<double(std::size_t, std::size_t, std::size_t)>& weight) {
  PatchField& field = state.field;
  field.patch.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
    const double factor = weight(i, j, cell);
    for (double& value : std::span(field.values).subspan(cell * field.depth, field.depth))
      value *= factor;
  });
  normalise(team, state);
}

/// Boltzmann's distribution: the steady state at rest, and for swimmers a guess. It is zero where
/// the potential is not finite, which the equations will report.
PlaneState boltzmann_on(const SteadyTask& task, const PlaneMesh& mesh) {
  const Controls& c = task.instant.controls;
  PlaneState state{mesh, {task.team.patch_of(mesh.cells()), mesh.directions}};
  std::vector<double> energies =
      task.model.energies(c, mesh.points(state.field.patch, task.instant.middle));
  std::ranges::replace_if(
      energies, [](double energy) { return !std::isfinite(energy); }, HUGE_VAL);
  const double least = -task.team.ranks.max(-std::ranges::min(energies));
  constexpr double narrowest_well = 2.5;  // in cells, that the mesh can resolve
  const double temperature = spreading_temperature(
      task.model, c, narrowest_well * std::min(mesh.axes[0].spacing(), mesh.axes[1].spacing()));
  std::ranges::fill(state.field.values, 1);
  weigh(task.team, state, [&](std::size_t, std::size_t, std::size_t cell) {
    return energies[cell] == least ? 1 : std::exp((least - energies[cell]) / temperature);
  });
  return state;
}

/// Solves on one mesh. At rest there is nothing to solve.
class SteadySolver {
 public:
  SteadySolver(const SteadyTask& task, PlaneState guess)
      : task_(task),
        ranks_(task.team.ranks),
        state_(task.at_rest() ? boltzmann_on(task, guess.mesh) : std::move(guess)),
        equations_(task.team, task.model, state_.mesh) {
    for (OwnedVec* vector : {&values_, &residual_, &correction_})
      check(DMCreateGlobalVector(equations_.layout(), vector->receive()));
    std::ranges::copy(state_.field.values, Entries<double>(values_).values().begin());
    equations_.set_instant(task.instant);
    if (task.at_rest()) return;
    Mat matrix = equations_.create_matrix();
    equations_.fill_matrix(values_, 0);
    check(KSPCreate(ranks_.handle(), krylov_.receive()));
    check(KSPSetOptionsPrefix(krylov_, "steady_"));
    check(KSPSetOperators(krylov_, matrix, matrix));
    const auto watch = [](KSP, PetscInt, PetscReal, void* ranks) {
      return petsc_callback([&] {
        if (static_cast<Communicator*>(ranks)->any(interruption_wanted())) throw Interrupted();
      });
    };
    check(KSPMonitorSet(krylov_, watch, &ranks_, nullptr));
  }

  /// Aims at this L1 error, and returns an estimate of the one that is left.
  double improve(double error) {
    if (task_.at_rest()) return 0;
    equations_.choose_solvers(krylov_, error);
    check(KSPSetFromOptions(krylov_));
    equations_.rates(values_, residual_);
    check(KSPSolve(krylov_, residual_, correction_));
    check(VecAXPY(values_, 1, correction_));
    const PetscReal left = get_from(krylov_, KSPGetResidualNorm);

    std::ranges::copy(Entries<const double>(values_).values(), state_.field.values.begin());
    normalise(task_.team, state_);
    std::ranges::copy(state_.field.values, Entries<double>(values_).values().begin());
    equations_.follow(marginals_of(state_));
    equations_.set_instant(task_.instant);
    return left / std::sqrt(state_.mesh.unknowns());
  }

  [[nodiscard]] PlaneErrorIndicator error_indicator() {
    return equations_.error_indicator(values_);
  }
  PlaneState take_state() { return std::move(state_); }

 private:
  const SteadyTask& task_;
  Communicator ranks_;
  PlaneState state_;
  PlaneEquations equations_;
  OwnedVec values_;
  OwnedVec residual_;
  OwnedVec correction_;
  PetscOwner<KSP, KSPDestroy> krylov_;
};

/// Solves, and refines the mesh until the error indicator is content or the limits are reached.
PlaneSteady first_that_fits(const SteadyTask& task, PlaneState guess) {
  while (true) {
    const PlaneMesh mesh = guess.mesh;
    SteadySolver solver(task, std::move(guess));
    solver.improve(first_solve_error);
    if (const std::optional<PlaneMesh> better =
            task.refinement.improved(mesh, solver.error_indicator())) {
      guess = on_mesh(task.team, solver.take_state(), *better);
      continue;
    }
    MeshError error{solver.improve(last_solve_error),
                    "Its steady state did not converge. Lower the potential's barriers."};
    error.raise_to(error_shown_by(solver.error_indicator()));
    return {solver.take_state(), error};
  }
}

std::vector<double> shares_in(const SteadyTask& task, const PlaneState& state,
                              const WellShares& wells) {
  const PatchField marginals = marginals_of(state);
  std::vector<double> masses(marginals.patch.size());
  for (std::size_t cell = 0; cell < masses.size(); ++cell)
    masses[cell] = marginals.values[cell * marginals.depth];
  return wells.of(state.mesh.points(marginals.patch, 0), masses,
                  state.mesh.axes[0].spacing() * state.mesh.axes[1].spacing(), task.team.ranks);
}

/// The L1 distance to the solution on a coarser mesh, and the probability that may be hidden in
/// wells. That solution starts from a guess which is tilted, and has other shares of the wells,
/// by arbitrary factors. So shares that the solver cannot move show as a difference too.
std::pair<double, double> difference_from_coarser(const SteadyTask& task, const PlaneState& state,
                                                  const WellShares& wells) {
  PlaneMesh mesh = state.mesh;
  for (Lattice::Axis& axis : mesh.axes) axis.cells -= axis.cells / 6;
  if (mesh.directions > 4) mesh.directions -= std::max<std::size_t>(1, mesh.directions / 8);
  PlaneState guess = on_mesh(task.team, state, mesh);
  const Points points = mesh.points(guess.field.patch, 0);
  weigh(task.team, guess, [&](std::size_t i, std::size_t j, std::size_t cell) {
    double factor = 1 + 0.02 * static_cast<double>(i) / static_cast<double>(mesh.axes[0].cells) +
                    0.013 * static_cast<double>(j) / static_cast<double>(mesh.axes[1].cells);
    for (std::size_t n = 1; n < wells.wells().size(); ++n)
      factor += static_cast<double>(4 + 4 * (n % 3)) * nearness(wells.wells()[n], points, cell);
    return factor;
  });
  SteadySolver solver(task, std::move(guess));
  solver.improve(first_solve_error);
  solver.improve(last_solve_error);
  PlaneMesh positions = state.mesh;
  positions.directions = 1;
  const PlaneState coarser = solver.take_state();
  return {distance_between(task.team, marginals_of(state),
                           marginals_of(on_mesh(task.team, coarser, positions))),
          wells.hidden(shares_in(task, state, wells), shares_in(task, coarser, wells))};
}

/// Refines until a coarser mesh agrees, or until finer ones gain too little.
PlaneSteady converged(const SteadyTask& task, const SteadyScales& scales, const PlaneMesh& mesh) {
  PlaneSteady found = first_that_fits(task, boltzmann_on(task, mesh));
  const WellShares wells(scales, task.instant.controls, {mesh.axes[0].span, mesh.axes[1].span});
  std::optional<PlaneSteady> kept;  // the last that was much better than the one before
  for (bool with_directions = false;;) {
    const auto [difference, hidden] = difference_from_coarser(task, found.state, wells);
    const double error = std::max(difference / coarser_error_ratio, hidden);
    found.error.raise_to({error,
                          "Raise grid.mesh_cells, grid.mesh_cells_y and grid.modes, or lower the "
                          "potential's barriers."});
    // The estimate includes the errors along both axes.
    if (error <= 2 * task.refinement.tolerance_on(found.state.mesh)) return found;
    const bool gains = !kept || found.error.size < kept->error.size / 2;
    if (!gains && with_directions) {  // as at a kink, or where only rounding is left
      kept->error.raise_to({difference, found.error.advice});
      return std::move(*kept);
    }
    with_directions = !gains;  // more directions are seldom needed, so they come last
    const std::optional<PlaneMesh> finer = task.refinement.finer(found.state.mesh, with_directions);
    if (!finer) return found;
    PlaneState guess = on_mesh(task.team, found.state, *finer);
    if (gains) kept = std::move(found);
    found = first_that_fits(task, std::move(guess));
  }
}

}  // namespace

PlaneSteady plane_steady_state(const PdeTeam& team, const Envelope& envelope, double middle,
                               const PlaneMesh& mesh, const PlaneRefinement& refinement) {
  const ProgressStage stage("refining a steady state");
  const SteadyScales& scales = envelope.states().initial;
  const Instant instant{.controls = envelope.protocol().transition().initial, .middle = middle};
  const SteadyTask task{team, envelope.model(), instant, refinement};
  if (!task.at_rest()) return converged(task, scales, mesh);
  PlaneSteady found = converged(task, scales, {mesh.axes, 1});  // all directions are alike
  found.state = on_mesh(team, found.state, {found.state.mesh.axes, mesh.directions});
  return found;
}

}  // namespace tumble
