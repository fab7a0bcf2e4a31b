// The number of cells on the line.
#include "pde/sizing.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tumble {
namespace {

Resolution line_resolution(const Envelope& envelope, const Grid& output, const MeshChoice& choice) {
  constexpr double fewest = 100;  // a smaller mesh would save next to no time
  const auto support = envelope.fixed_support();
  if (!support) return {choice.cells.value_or(output.cells), edges_of(envelope)};
  const double cells =
      std::clamp(line_cells_per_detail * envelope.most_detail(), fewest, most_cells_at_rest);
  return {.cells = choice.cells.value_or(static_cast<std::size_t>(cells)), .span = (*support)[0]};
}

std::string why_no_line_pde(const Envelope& envelope, const MeshChoice& choice) {
  const double cells = line_cells_per_detail * envelope.most_detail();
  if (!envelope.fixed_support() || choice.cells || cells <= most_cells_at_rest) return {};
  return fmt::format(
      "it would need {:.3g} cells, which is too costly unless grid.mesh_cells insists", cells);
}

}  // namespace

const MeshSizing line_sizing{
    line_resolution,
    [](std::size_t /*modes*/) { return static_cast<std::size_t>(most_cells_at_rest); },
    why_no_line_pde};

}  // namespace tumble
