#include "pde/plane/resampling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/quadrature.hpp"
#include "pde/plane/stencil.hpp"

namespace tumble {
namespace {

/// The weights of consecutive old cells in one new value.
struct Weights {
  std::size_t first = 0;
  std::vector<double> weights;
};

/// The weights of the old cells in a quadrature of their Lagrange interpolant, whose nodes lie
/// between `from` and `to`. Positions are in cell widths from the centre of the first cell. Beyond
/// the mesh lies its mirror image.
Weights lagrange_weights(std::size_t cell_count, double from, double to,
                         const std::vector<QuadratureNode>& nodes) {
  constexpr auto radius = static_cast<std::ptrdiff_t>(FaceStencil::radius);
  const auto cells = static_cast<std::ptrdiff_t>(cell_count);
  const auto cell_below = [](double x) { return static_cast<std::ptrdiff_t>(std::floor(x)); };
  const std::ptrdiff_t first = std::max<std::ptrdiff_t>(0, cell_below(from) - radius);
  std::vector<double> weights(std::min(cells, cell_below(to) + radius + 1) - first);
  for (const auto& [position, factor] : nodes) {
    const std::ptrdiff_t below = cell_below(position);
    for (std::ptrdiff_t n = below - radius + 1; n <= below + radius; ++n) {
      double numerator = factor;
      double denominator = 1;
      for (std::ptrdiff_t other = below - radius + 1; other <= below + radius; ++other) {
        numerator *= other == n ? 1 : position - static_cast<double>(other);
        denominator *= other == n ? 1 : static_cast<double>(n - other);
      }
      const std::ptrdiff_t cell = n < 0 ? -1 - n : n >= cells ? 2 * cells - 1 - n : n;
      weights[cell - first] += numerator / denominator;
    }
  }
  return {static_cast<std::size_t>(first), weights};
}

double position_on(const Lattice::Axis& axis, double x) {
  return (x - axis.span.min) / axis.spacing() - 0.5;
}

Weights value_at_centre(const Lattice::Axis& from, const Lattice::Axis& to, std::size_t cell) {
  if (!from.span.contains(to.centre(cell))) return {};
  const double position = position_on(from, to.centre(cell));
  return lagrange_weights(from.cells, position, position, {{position, 1}});
}

/// Integrates the interpolant over a new cell. Each old value's weights add up to 1 over the mesh.
Weights sum_over_cell(const Lattice::Axis& from, const Lattice::Axis& to, std::size_t cell) {
  const double begin = std::max(position_on(from, to.at(static_cast<double>(cell))), -0.5);
  const double end = std::min(position_on(from, to.at(static_cast<double>(cell + 1))),
                              static_cast<double>(from.cells) - 0.5);
  if (begin >= end) return {};
  std::vector<QuadratureNode> nodes;
  for (auto n = static_cast<int>(std::floor(begin)); n <= end; ++n) {
    const double left = std::max<double>(begin, n);
    const double length = std::min<double>(end, n + 1) - left;
    for (const auto& [u, weight] : gauss_rule<8>())
      nodes.push_back({left + u * length, weight * length});
  }
  return lagrange_weights(from.cells, begin, end, nodes);
}

using Axes = std::array<Lattice::Axis, 2>;

/// Resamples along x, and then along y.
PatchField resampled(const PdeTeam& team, const PatchField& field, const Axes& from, const Axes& to,
                     Weights (*weights_for)(const Lattice::Axis&, const Lattice::Axis&,
                                            std::size_t)) {
  const Patch patch = team.patch_of({to[0].cells, to[1].cells});
  std::array<std::vector<Weights>, 2> weights_along;
  std::array<Share, 2> needed{};
  for (std::size_t axis = 0; axis < 2; ++axis) {
    for (std::size_t cell = patch.along(axis).begin; cell < patch.along(axis).end; ++cell) {
      const auto& [first, weights] =
          weights_along[axis].emplace_back(weights_for(from[axis], to[axis], cell));
      if (!weights.empty())
        needed[axis] = {needed[axis].size() == 0 ? first : needed[axis].begin,
                        first + weights.size()};
    }
  }
  PatchField result = fetch(team.ranks, field, {needed[0], needed[1]});
  for (std::size_t axis = 0; axis < 2; ++axis) {
    PatchField next{{patch.x, axis == 0 ? needed[1] : patch.y}, field.depth};
    next.patch.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
      const auto& [first, weights] =
          weights_along[axis][(axis == 0 ? i : j) - patch.along(axis).begin];
      for (std::size_t n = 0; n < weights.size(); ++n) {
        const std::size_t old =
            axis == 0 ? result.patch.index(first + n, j) : result.patch.index(i, first + n);
        for (std::size_t m = 0; m < field.depth; ++m)
          next.values[cell * field.depth + m] += weights[n] * result.values[old * field.depth + m];
      }
    });
    result = std::move(next);
  }
  return result;
}

/// In each cell, the products of its values with each of the rows.
PatchField combined(const Patch& patch, std::span<const double> values,
                    const std::vector<std::vector<double>>& rows) {
  PatchField result{patch, rows.size()};
  auto out = result.values.begin();
  for (std::size_t cell = 0; cell < patch.size(); ++cell) {
    for (const std::vector<double>& row : rows)
      *out++ = std::transform_reduce(row.begin(), row.end(), &values[cell * row.size()], 0.0);
  }
  return result;
}

/// Trigonometric interpolation in the angle.
PatchField with_directions_of(const PlaneMesh& mesh, const PlaneState& state) {
  const std::size_t old = state.mesh.directions;
  std::vector rows(mesh.directions, std::vector(old, 1 / static_cast<double>(old)));
  for (std::size_t to = 0; to < mesh.directions; ++to) {
    for (std::size_t from = 0; from < old; ++from) {
      for (std::size_t n = 1; 2 * n <= old && 2 * n < mesh.directions; ++n)
        rows[to][from] +=
            (2 * n == old ? 1 : 2) *
            std::cos(static_cast<double>(n) * (mesh.angle(to) - state.mesh.angle(from))) /
            static_cast<double>(old);
    }
  }
  return combined(state.field.patch, state.field.values, rows);
}

double sum_over_ranks(const PdeTeam& team, double own) {
  team.ranks.sum(std::span(&own, 1));
  return own;
}

}  // namespace

PatchField marginals_of(const PlaneMesh& mesh, const Patch& patch, std::span<const double> state) {
  std::vector rows{std::vector(mesh.directions, 1.0), mesh.propulsions(0), mesh.propulsions(1)};
  for (std::vector<double>& row : rows) {
    for (double& weight : row) weight /= mesh.unknowns();
  }
  return combined(patch, state, rows);
}

PlaneState on_mesh(const PdeTeam& team, const PlaneState& state, const PlaneMesh& mesh) {
  PlaneState moved{mesh, mesh.directions == state.mesh.directions
                             ? state.field
                             : with_directions_of(mesh, state)};
  if (mesh.axes != state.mesh.axes)
    moved.field = resampled(team, moved.field, state.mesh.axes, mesh.axes, value_at_centre);
  const double scale = total_of(team, marginals_of(state)) / total_of(team, marginals_of(moved));
  for (double& value : moved.field.values) value *= scale;
  return moved;
}

PatchField on_grid(const PdeTeam& team, const PlaneMesh& mesh, const PatchField& marginals,
                   const Grid& grid) {
  PatchField field =
      resampled(team, marginals, mesh.axes,
                {{{grid.span(), grid.cells}, {grid.along_y().span(), grid.cells}}}, sum_over_cell);
  const double held = std::max(0.0, total_of(team, field));
  for (std::size_t n = 0; n < field.values.size(); n += field.depth) {
    if (field.values[n] < 0) std::fill_n(&field.values[n], field.depth, 0.0);
  }
  const double scale = held > 0 ? held / total_of(team, field) / grid.cell_size() : 0;
  for (double& value : field.values) value *= scale;
  return field;
}

double total_of(const PdeTeam& team, const PatchField& field) {
  long double sum = 0;
  for (std::size_t n = 0; n < field.values.size(); n += field.depth) sum += field.values[n];
  return sum_over_ranks(team, static_cast<double>(sum));
}

double distance_between(const PdeTeam& team, const PatchField& a, const PatchField& b) {
  double sum = 0;
  for (std::size_t n = 0; n < a.values.size(); n += a.depth)
    sum += std::abs(a.values[n] - b.values[n]);
  return sum_over_ranks(team, sum);
}

}  // namespace tumble
