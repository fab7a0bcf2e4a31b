#include "run/steady_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "exact/solution.hpp"
#include "model/phase.hpp"
#include "model/steady_state.hpp"
#include "output/protocol_record.hpp"
#include "pde/resolution.hpp"
#include "pde/solver.hpp"
#include "run/file_header.hpp"

namespace tumble {
namespace {

constexpr int highest_moment = 8;

Grid steady_grid(Deck& deck, const Envelope& envelope) {
  Grid grid = default_grid(std::array{&envelope});
  if (has_exact_route(deck.transition.model)) {  // cells cost little here
    const double wanted = std::isfinite(envelope.most_detail()) ? 4 * envelope.most_detail() : 0;
    grid.cells = 1000 * static_cast<std::size_t>(std::ceil(std::clamp(wanted / 1000, 2.0, 20.0)));
  }
  grid = {deck.grid.cells.value_or(grid.cells), deck.grid.half_width.value_or(grid.half_width)};
  deck.settings.set({"grid", "cells"}, fmt::format("{}", grid.cells));
  deck.settings.set({"grid", "half_width"}, fmt::format("{}", grid.half_width));
  return grid;
}

void add_exact_state(Group& steady, const Controls& state, double mobility, const Grid& grid,
                     const std::vector<Dimension>& dimensions) {
  const Shape shape = steady_shape(state, mobility);
  std::vector<double> points;
  for (const double x : grid.centres()) points.push_back(plus_density(shape, x));
  points.resize(2 * grid.cells);
  std::copy_n(points.begin(), grid.cells, points.rbegin());
  steady.add("density", "cell averages of P+ and P-", dimensions, cell_averages(shape, grid));
  steady.add("point_density", "P+ and P- at the cell centres", dimensions, points);
  steady.add_axis("order", "order n of a moment", numbering(highest_moment + 1));
  steady.add_list("moments", "<x^n> for even n and <sigma x^n> for odd n", "order",
                  steady_moments(state, mobility, highest_moment));
  steady.attributes["variance"] = shape.variance();
  steady.attributes["phase"] = is_active_like(state, mobility) ? "active-like" : "passive-like";
}

/// Where there is no closed form, the PDE finds the steady state.
void add_relaxed_state(Group& steady, const Protocol& hold, const Envelope& envelope,
                       const Grid& grid, const std::vector<Dimension>& dimensions) {
  const std::array frames{0.0};
  const PdeResult result = solve_pde(Communicator(), {hold, envelope, frames, grid});
  const auto total = [&](std::size_t i) {
    return result.density[i] + result.density[grid.cells + i];
  };
  const bool dips = total(grid.cells / 2 + 1) > total(grid.cells / 2);
  steady.add("density", "cell averages of P+ and P-, by the PDE", dimensions, result.density);
  steady.attributes["variance"] = result.variance[0];
  steady.attributes["phase"] = dips ? "active-like" : "passive-like";
}

}  // namespace

Group steady_record(Deck& deck, const Communicator& ranks) {
  const auto& [model, state, target] = deck.transition;
  const Protocol hold = holding(model, state);
  const Envelope envelope(hold, 0);
  const Grid grid = steady_grid(deck, envelope);
  Group root = file_header(deck, "steady", ranks);
  const std::vector<Dimension> dimensions = add_grid_axes(root, grid);
  Group& steady = root.add_group("steady");
  steady.attributes["kappa"] = kappa(state, model.mobility);
  steady.attributes["lambda"] = lambda(state, model.mobility);
  if (has_exact_route(model)) {
    add_exact_state(steady, state, model.mobility, grid, dimensions);
  } else {
    add_relaxed_state(steady, hold, envelope, grid, dimensions);
  }
  return root;
}

}  // namespace tumble
