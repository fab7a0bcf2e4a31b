#include "pde/plane/adaptation.hpp"

#include <algorithm>
#include <cmath>

namespace tumble {

MeshFault MeshFault::shown_by(const PlaneErrorIndicator& misfit) {
  const std::array<MeshFault, 5> parts{
      {{misfit.cells[0], "Raise grid.mesh_cells, or round the potential's kinks."},
       {misfit.cells[1], "Raise grid.mesh_cells_y, or round the potential's kinks."},
       {misfit.directions, "Raise grid.modes."},
       {misfit.walls[0][0] + misfit.walls[0][1], "Widen grid.mesh_x."},
       {misfit.walls[1][0] + misfit.walls[1][1], "Widen grid.mesh_y."}}};
  MeshFault whole{0, std::ranges::max(parts, {}, &MeshFault::error).cure};
  for (const MeshFault& part : parts) whole.error += part.error;
  return whole;
}

Adaptation::Adaptation(const MeshChoice& choice, const PlaneMesh& first, double most_unknowns)
    : choice_(choice),
      most_cells_{std::max<std::size_t>(2 * first.axes[0].cells, 200),
                  std::max<std::size_t>(2 * first.axes[1].cells, 200)},
      usual_unknowns_(std::max(2 * first.unknowns(), 1e4 * static_cast<double>(first.directions))),
      most_unknowns_(std::min(most_unknowns, 8 * usual_unknowns_)) {}

double Adaptation::aim(const PlaneMesh& mesh) const {
  return std::min(plane_aim * std::max(1.0, square(mesh.unknowns() / usual_unknowns_)),
                  noticeable_error / 3);
}

PlaneMesh Adaptation::scaled(PlaneMesh mesh, const std::array<double, 3>& factors) const {
  const auto grown = [](std::size_t count, double factor, double unit) {
    return factor <= 1 ? count
                       : static_cast<std::size_t>(
                             unit * std::ceil(factor * static_cast<double>(count) / unit));
  };
  for (std::size_t axis = 0; axis < 2; ++axis) {
    std::size_t& cells = mesh.axes[axis].cells;
    if (!choice_.cells_along(axis))
      cells = std::min(grown(cells, factors[axis], 1), std::max(cells, most_cells_[axis]));
  }
  if (!choice_.modes && mesh.directions > 1)
    mesh.directions = grown(mesh.directions, factors[2], 4);
  return mesh;
}

std::optional<PlaneMesh> Adaptation::allowed(const PlaneMesh& mesh,
                                             const PlaneMesh& changed) const {
  if (changed == mesh || changed.unknowns() > std::max(most_unknowns_, mesh.unknowns()))
    return std::nullopt;
  return changed;
}

std::optional<PlaneMesh> Adaptation::cure(const PlaneMesh& mesh,
                                          const PlaneErrorIndicator& misfit) const {
  // The ripples of a rough state reach the walls too.
  const double most_at_a_wall = std::max(aim(mesh) / 50, (misfit.cells[0] + misfit.cells[1]) / 20);
  PlaneMesh wider = mesh;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    // A fixed number of cells is spread thinner, which is no cure if they are too few already.
    if (choice_.spans[axis] || (choice_.cells_along(axis) && misfit.cells[axis] > noticeable_error))
      continue;
    auto& [span, cells] = wider.axes[axis];
    const std::size_t more = 2 + mesh.axes[axis].cells / 12;
    for (std::size_t end = 0; end < 2; ++end) {
      if (misfit.walls[axis][end] <= most_at_a_wall) continue;
      (end == 0 ? span.min : span.max) +=
          (end == 0 ? -1 : 1) * static_cast<double>(more) * mesh.axes[axis].spacing();
      if (!choice_.cells_along(axis)) cells += more;
    }
  }
  const auto factor = [&](double error) {
    return error <= aim(mesh) ? 1 : std::clamp(1.05 * std::pow(error / aim(mesh), 0.1), 1.12, 1.6);
  };
  const PlaneMesh both =
      scaled(wider, {factor(misfit.cells[0]), factor(misfit.cells[1]), factor(misfit.directions)});
  const std::optional<PlaneMesh> cured = allowed(mesh, both);
  return cured ? cured : allowed(mesh, wider);
}

std::optional<PlaneMesh> Adaptation::finer(const PlaneMesh& mesh, bool also_directions) const {
  return allowed(mesh, scaled(mesh, {1.2, 1.2, also_directions ? 1.1 : 1}));
}

PlaneMesh Adaptation::as_fine_as(const PlaneMesh& mesh, const PlaneMesh& other) const {
  const auto ratio = [&](std::size_t axis) {
    return mesh.axes[axis].spacing() / other.axes[axis].spacing();
  };
  return allowed(mesh, scaled(mesh, {ratio(0), ratio(1),
                                     static_cast<double>(other.directions) /
                                         static_cast<double>(mesh.directions)}))
      .value_or(mesh);
}

}  // namespace tumble
