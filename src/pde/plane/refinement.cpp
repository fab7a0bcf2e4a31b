#include "pde/plane/refinement.hpp"

#include <algorithm>
#include <cmath>

namespace tumble {
namespace {

// A mesh may grow to twice its first size, or to these sizes if they are larger. They keep a kink,
// which no mesh resolves, from using up the memory.
constexpr std::size_t always_allowed_cells = 200;  ///< along each axis
constexpr double always_cheap_cells = 1e4;         ///< in all; beyond them, the tolerance rises
constexpr double most_expense = 8;                 ///< the most unknowns, over the cheap ones

/// The probability that may lie at an end of the mesh is the tolerance over the first number. The
/// ripples of an unresolved state reach the ends too, so the cells' error over the second is
/// allowed.
constexpr double tolerance_per_end = 50;
constexpr double error_per_ripple = 20;

/// The factor that brings an error down to the tolerance, with 5% to spare, if it falls as the
/// tenth power of the spacing. It is at least enough to be worth a remapping, and is bounded
/// because the estimate is poor on a mesh that is far too coarse.
double refining_factor_for(double error, double tolerance) {
  return error <= tolerance ? 1 : std::clamp(1.05 * std::pow(error / tolerance, 0.1), 1.12, 1.6);
}

}  // namespace

MeshError error_shown_by(const PlaneErrorIndicator& indicator) {
  const std::array<MeshError, 5> parts{
      {{indicator.cells[0], "Raise grid.mesh_cells, or round the potential's kinks."},
       {indicator.cells[1], "Raise grid.mesh_cells_y, or round the potential's kinks."},
       {indicator.directions, "Raise grid.modes."},
       {indicator.at_ends[0][0] + indicator.at_ends[0][1], "Widen grid.mesh_x."},
       {indicator.at_ends[1][0] + indicator.at_ends[1][1], "Widen grid.mesh_y."}}};
  MeshError whole{0, std::ranges::max(parts, {}, &MeshError::size).advice};
  for (const MeshError& part : parts) whole.size += part.size;
  return whole;
}

PlaneRefinement::PlaneRefinement(const MeshChoice& choice, const PlaneMesh& first,
                                 double most_unknowns)
    : choice_(choice),
      most_cells_{std::max<std::size_t>(2 * first.axes[0].cells, always_allowed_cells),
                  std::max<std::size_t>(2 * first.axes[1].cells, always_allowed_cells)},
      usual_unknowns_(std::max(2 * first.unknowns(),
                               always_cheap_cells * static_cast<double>(first.directions))),
      most_unknowns_(std::min(most_unknowns, most_expense * usual_unknowns_)) {}

double PlaneRefinement::tolerance_on(const PlaneMesh& mesh) const {
  return mesh_tolerance(plane_aim, mesh.unknowns() / usual_unknowns_);
}

PlaneMesh PlaneRefinement::scaled(PlaneMesh mesh, const std::array<double, 3>& factors) const {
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
    mesh.directions = grown(mesh.directions, factors[2], 4);  // which treats x and y alike
  return mesh;
}

std::optional<PlaneMesh> PlaneRefinement::allowed(const PlaneMesh& mesh,
                                                  const PlaneMesh& changed) const {
  if (changed == mesh || changed.unknowns() > std::max(most_unknowns_, mesh.unknowns()))
    return std::nullopt;
  return changed;
}

std::optional<PlaneMesh> PlaneRefinement::improved(const PlaneMesh& mesh,
                                                   const PlaneErrorIndicator& indicator) const {
  const double tolerance = tolerance_on(mesh);
  const double allowed_at_end = std::max(
      tolerance / tolerance_per_end, (indicator.cells[0] + indicator.cells[1]) / error_per_ripple);
  PlaneMesh wider = mesh;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    // A fixed number of cells is spread thinner, which is no gain if they are too few already.
    if (choice_.spans[axis] ||
        (choice_.cells_along(axis) && indicator.cells[axis] > noticeable_error))
      continue;
    auto& [span, cells] = wider.axes[axis];
    const std::size_t more = 2 + mesh.axes[axis].cells / 12;  // small, as widening may recur
    for (std::size_t end = 0; end < 2; ++end) {
      if (indicator.at_ends[axis][end] <= allowed_at_end) continue;
      (end == 0 ? span.min : span.max) +=
          (end == 0 ? -1 : 1) * static_cast<double>(more) * mesh.axes[axis].spacing();
      if (!choice_.cells_along(axis)) cells += more;
    }
  }
  const auto factor = [&](double error) { return refining_factor_for(error, tolerance); };
  const PlaneMesh both = scaled(wider, {factor(indicator.cells[0]), factor(indicator.cells[1]),
                                        factor(indicator.directions)});
  const std::optional<PlaneMesh> better = allowed(mesh, both);
  return better ? better : allowed(mesh, wider);
}

std::optional<PlaneMesh> PlaneRefinement::finer(const PlaneMesh& mesh, bool also_directions) const {
  // At the scheme's order, a fifth more cells leave several times less error.
  return allowed(mesh, scaled(mesh, {1.2, 1.2, also_directions ? 1.1 : 1}));
}

PlaneMesh PlaneRefinement::as_fine_as(const PlaneMesh& mesh, const PlaneMesh& other) const {
  const auto ratio = [&](std::size_t axis) {
    return mesh.axes[axis].spacing() / other.axes[axis].spacing();
  };
  return allowed(mesh, scaled(mesh, {ratio(0), ratio(1),
                                     static_cast<double>(other.directions) /
                                         static_cast<double>(mesh.directions)}))
      .value_or(mesh);
}

}  // namespace tumble
