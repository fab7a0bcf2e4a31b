#include "design/optimal/high_fidelity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "exact/density.hpp"
#include "exact/result.hpp"
#include "model/methods.hpp"
#include "numerics/error.hpp"
#include "pde/solver.hpp"
#include "pde/stepper.hpp"
#include "protocol/lag.hpp"

namespace tumble {
namespace {

/// The check times are this much denser than the surrogate's, to catch a peak between those.
constexpr std::size_t check_density = 6;

/// An average over a coarse cell cancels errors of opposite sign, and so understates the distance.
constexpr std::size_t min_comparison_cells = 600;

/// The PDE is solved to this fraction of the task's tolerance, within limits that bound its cost
/// and keep the work accurate.
constexpr double pde_accuracy_per_tolerance = 1e-4;
constexpr Range pde_accuracies{1e-8, 1e-6};

/// No two distributions are more than 2 apart, so unstable time steps show in the distance.
void require_possible(const Distances& distances) {
  constexpr double largest = 2.05;  // a coarse mesh adds a little by its oscillations
  for (const double distance : distances.of_state) {
    if (distance <= largest) continue;
    throw StepFailure(
        fmt::format("the PDE's time stepper failed: it gave an L1 distance of {:.3g}, which is "
                    "impossible. Try other PETSc options.",
                    distance));
  }
}

}  // namespace

HighFidelityResult high_fidelity_check(const Protocol& command, const ControlTask& task,
                                       std::span<const double> times) {
  Protocol protocol = with_lag(command, task.response_time);
  protocol.set_trap(task.model().trap);
  std::vector<double> frames(times.begin(), times.end());
  if (frames.empty()) frames = task.check_times(check_density);
  for (double& frame : frames) frame += protocol.duration();
  const Envelope envelope(protocol, frames.back(), task.states);
  Grid grid = default_grid(std::array{&envelope});
  MeshChoice mesh;
  if (!has_own_mesh(task.model())) mesh.cells = grid.cells;
  if (!grid.plane()) grid.cells = std::max(grid.cells, min_comparison_cells);
  const double accuracy =
      std::clamp(pde_accuracy_per_tolerance * task.settings.tolerance.value_or(0),
                 pde_accuracies.min, pde_accuracies.max);

  HighFidelityResult checked{.method = "the PDE", .support = envelope.bounds()[0]};
  const Methods methods = methods_for(task.model());
  Distances distances;
  std::string why_not = why_no_pde(envelope, {});
  if (why_not.empty() && pde_parallelism(task.model()) == Parallelism::distributed)
    why_not = "that of the plane is too costly for a search, and is left to 'tumble run'";
  if (why_not.empty()) {
    const PdeResult result =
        solve_pde(Communicator(), {protocol, envelope, frames, grid, accuracy, mesh});
    distances = result.distances;
    require_possible(distances);
    checked.work = result.mean_work.back();
    checked.heat = result.mean_heat.front();
  } else if (methods.exact) {
    grid = view_of_target(envelope.states().target, grid).grid;
    const ExactResult result =
        exact_result(protocol, envelope, frames,
                     at_frames(ExactSolution(protocol, frames.back()), frames), grid);
    distances = distances_to_target(protocol.transition(), grid, result.density);
    checked.heat = result.mean_heat.front();
    checked.method = "the exact method";
  } else {
    throw NoPde(
        "type",
        fmt::format("optimized needs the PDE in this trap, but {}. Use formula or table.", why_not),
        why_not);
  }
  if (methods.exact) checked.work = total_mean_work(protocol);
  checked.cost = task.settings.minimize == Objective::heat ? checked.heat : checked.work;

  checked.distances =
      task.settings.match == Match::state ? distances.of_state : distances.of_position;
  if (!checked.distances.empty()) checked.distance = std::ranges::max(checked.distances);
  if (checked.distance || !task.settings.tolerance) return checked;
  throw NoPde(
      "tolerance",
      "with so little diffusion, neither the PDE nor the exact method has a density "
      "that could confirm it. Raise the diffusivity, or minimize the work with 'tolerance: none'.",
      why_not);
}

std::optional<HighFidelityResult> try_high_fidelity_check(const Protocol& command,
                                                          const ControlTask& task,
                                                          std::span<const double> times) {
  try {
    return high_fidelity_check(command, task, times);
  } catch (const UsageError&) {
    throw;
  } catch (const InputError&) {
    return std::nullopt;
  } catch (const ModesFilled&) {
    return std::nullopt;
  }
}

}  // namespace tumble
