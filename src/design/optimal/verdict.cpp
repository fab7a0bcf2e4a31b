#include "design/optimal/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "exact/density.hpp"
#include "exact/result.hpp"
#include "pde/solver.hpp"
#include "protocol/lag.hpp"

namespace tumble {

Verdict judge(const Protocol& command, const ControlTask& task) {
  Protocol protocol = with_lag(command, task.response_time);
  protocol.set_trap(task.model().trap);
  std::vector<double> frames = task.checks(6);
  for (double& frame : frames) frame += protocol.duration();
  const Envelope envelope(protocol, frames.back());
  Grid grid = default_grid(std::array{&envelope});
  MeshChoice mesh;
  if (!has_own_mesh(task.model())) mesh.cells = grid.cells;
  if (!grid.plane())
    grid.cells = std::max<std::size_t>(grid.cells, 600);  // a coarser one would hide some
  const double accuracy = std::clamp(1e-4 * task.settings.tolerance.value_or(0), 1e-8, 1e-6);

  Verdict verdict{.route = "the PDE", .reach = envelope.bounds()[0]};
  Distances distances;
  const std::string why_not = has_plane_pde(task.model())
                                  ? "that of the plane is too costly for a search"
                                  : why_no_pde(envelope, {});
  if (why_not.empty()) {
    const PdeResult result =
        solve_pde(Communicator(), {protocol, envelope, frames, grid, accuracy, mesh});
    distances = result.distances;
    verdict.work = result.mean_work.back();
    verdict.heat = result.mean_heat.front();
  } else if (task.model().harmonic()) {
    grid = view_of_target(protocol.transition(), grid).grid;
    const ExactResult result =
        exact_result(protocol, envelope, frames,
                     at_frames(ExactSolution(protocol, frames.back()), frames), grid);
    distances = distances_to_target(protocol.transition(), grid, result.density);
    verdict.heat = result.mean_heat.front();
    verdict.route = "the exact route";
  } else {
    throw ProtocolError(
        "type", fmt::format("optimized needs the PDE in this trap, but {}. Use formula or table{}.",
                            why_not,
                            task.model().potential() != nullptr ? "" : ", or 'design_for: ideal'"));
  }
  if (task.model().harmonic()) verdict.work = total_mean_work(protocol);

  const std::vector<double>& matched =
      task.settings.match == Match::state ? distances.of_state : distances.of_position;
  if (!matched.empty()) verdict.distance = std::ranges::max(matched);
  if (verdict.distance || !task.settings.tolerance) return verdict;
  throw ProtocolError(
      "tolerance",
      "with so little diffusion, neither the PDE nor the exact route has a density "
      "that could confirm it. Raise the diffusivity, or minimize the work with 'tolerance: none'.");
}

}  // namespace tumble
