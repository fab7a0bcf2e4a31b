#include "design/optimal/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "exact/density.hpp"
#include "exact/result.hpp"
#include "numerics/usage_error.hpp"
#include "pde/solver.hpp"
#include "pde/stepper.hpp"
#include "protocol/lag.hpp"

namespace tumble {
namespace {

constexpr std::size_t check_density = 6;  ///< that many times the fast model's checks

/// No two distributions are more than 2 apart, so unstable time steps show in the distance.
void require_possible(const Distances& distances) {
  constexpr double largest = 2.05;  // with the ripples of a coarse mesh
  for (const double distance : distances.of_state) {
    if (distance <= largest) continue;
    throw StepFailure(
        fmt::format("the PDE's time stepper failed: it gave an L1 distance of {:.3g}, which is "
                    "impossible. Try other PETSc options.",
                    distance));
  }
}

Verdict judge_at(const Protocol& command, const ControlTask& task, std::span<const double> times) {
  Protocol protocol = with_lag(command, task.response_time);
  protocol.set_trap(task.model().trap);
  std::vector<double> frames(times.begin(), times.end());
  for (double& frame : frames) frame += protocol.duration();
  const Envelope envelope(protocol, frames.back());
  Grid grid = default_grid(std::array{&envelope});
  MeshChoice mesh;
  if (!has_own_mesh(task.model())) mesh.cells = grid.cells;
  if (!grid.plane())
    grid.cells = std::max<std::size_t>(grid.cells, 600);  // a coarser one would hide some
  const double accuracy = std::clamp(1e-4 * task.settings.tolerance.value_or(0), 1e-8, 1e-6);

  Verdict verdict{.method = "the PDE", .reach = envelope.bounds()[0]};
  Distances distances;
  std::string why_not = why_no_pde(envelope, {});
  if (why_not.empty() && has_plane_pde(task.model()))
    why_not = "that of the plane is too costly for a search, and is left to 'tumble run'";
  if (why_not.empty()) {
    const PdeResult result =
        solve_pde(Communicator(), {protocol, envelope, frames, grid, accuracy, mesh});
    distances = result.distances;
    require_possible(distances);
    verdict.work = result.mean_work.back();
    verdict.heat = result.mean_heat.front();
  } else if (task.model().harmonic()) {
    grid = view_of_target(protocol.transition(), grid).grid;
    const ExactResult result =
        exact_result(protocol, envelope, frames,
                     at_frames(ExactSolution(protocol, frames.back()), frames), grid);
    distances = distances_to_target(protocol.transition(), grid, result.density);
    verdict.heat = result.mean_heat.front();
    verdict.method = "the exact route";
  } else {
    throw NoPde(
        "type",
        fmt::format("optimized needs the PDE in this trap, but {}. Use formula or table.", why_not),
        why_not);
  }
  if (task.model().harmonic()) verdict.work = total_mean_work(protocol);

  verdict.distances =
      task.settings.match == Match::state ? distances.of_state : distances.of_position;
  if (!verdict.distances.empty()) verdict.distance = std::ranges::max(verdict.distances);
  if (verdict.distance || !task.settings.tolerance) return verdict;
  throw NoPde(
      "tolerance",
      "with so little diffusion, neither the PDE nor the exact route has a density "
      "that could confirm it. Raise the diffusivity, or minimize the work with 'tolerance: none'.",
      why_not);
}

}  // namespace

Verdict judge(const Protocol& command, const ControlTask& task) {
  return judge_at(command, task, task.checks(check_density));
}

std::optional<Verdict> judge_if_solvable(const Protocol& command, const ControlTask& task) {
  return judge_if_solvable(command, task, task.checks(check_density));
}

std::optional<Verdict> judge_if_solvable(const Protocol& command, const ControlTask& task,
                                         std::span<const double> times) {
  try {
    return judge_at(command, task, times);
  } catch (const UsageError&) {
    throw;
  } catch (const InputError&) {
    return std::nullopt;
  } catch (const ModesFilled&) {
    return std::nullopt;
  }
}

}  // namespace tumble
