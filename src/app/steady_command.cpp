// tumble steady
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "app/commands.hpp"
#include "app/phase_diagram.hpp"
#include "app/report.hpp"
#include "app/stopping.hpp"
#include "model/phase.hpp"
#include "model/steady_state.hpp"
#include "output/draft.hpp"
#include "output/protocol_record.hpp"
#include "output/record_io.hpp"
#include "pde/resolution.hpp"
#include "pde/solver.hpp"

namespace tumble {
namespace {

constexpr int highest_moment = 8;

Grid steady_grid(Deck& deck, const Envelope& envelope) {
  Grid grid = default_grid(std::array{&envelope});
  if (deck.transition.model.harmonic()) {  // cells cost little here
    const double wanted = std::isfinite(envelope.most_detail()) ? 4 * envelope.most_detail() : 0;
    grid.cells = 1000 * static_cast<std::size_t>(std::ceil(std::clamp(wanted / 1000, 2.0, 20.0)));
  }
  grid = {deck.grid.cells.value_or(grid.cells), deck.grid.half_width.value_or(grid.half_width)};
  deck.settings.set({"grid", "cells"}, fmt::format("{}", grid.cells));
  deck.settings.set({"grid", "half_width"}, fmt::format("{}", grid.half_width));
  return grid;
}

void add_harmonic_state(Group& steady, const Controls& state, double mobility, const Grid& grid,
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

/// A quartic trap has no closed form, so the PDE finds its steady state.
void add_quartic_state(Group& steady, const Protocol& hold, const Envelope& envelope,
                       const Grid& grid, const std::vector<Dimension>& dimensions) {
  const std::array frames{0.0};
  PdeSolver solver(Communicator(), {hold, envelope, frames, grid});
  solver.advance();
  const PdeResult& result = solver.progress().result;
  const auto total = [&](std::size_t i) {
    return result.density[i] + result.density[grid.cells + i];
  };
  const bool dips = total(grid.cells / 2 + 1) > total(grid.cells / 2);
  steady.add("density", "cell averages of P+ and P-, by the PDE", dimensions, result.density);
  steady.attributes["variance"] = result.variance[0];
  steady.attributes["phase"] = dips ? "active-like" : "passive-like";
}

void add_steady_state(Group& root, const Protocol& hold, const Envelope& envelope,
                      const Grid& grid) {
  const auto& [model, state, target] = hold.transition();
  const std::vector<Dimension> dimensions = add_grid_axes(root, grid);
  Group& steady = root.add_group("steady");
  steady.attributes["kappa"] = kappa(state, model.mobility);
  steady.attributes["lambda"] = lambda(state, model.mobility);
  if (model.harmonic()) {
    add_harmonic_state(steady, state, model.mobility, grid, dimensions);
  } else {
    add_quartic_state(steady, hold, envelope, grid, dimensions);
  }
}

std::string describe(const Group& steady) {
  std::vector<TextRow> rows{{"phase", steady.attribute<std::string>("phase")}};
  for (const char* name : {"kappa", "lambda", "variance"}) {
    rows.push_back({name, fmt::format("{:.12g}", steady.attribute<double>(name))});
  }
  for (const Dataset& dataset : steady.datasets) {
    if (dataset.name != "moments") continue;
    const auto& moments = std::get<std::vector<double>>(dataset.values);
    rows.push_back({"<sigma x>", fmt::format("{:.12g}", moments[1])});
    rows.push_back({"<x^4>", fmt::format("{:.12g}", moments[4])});
  }
  return format_table(rows);
}

}  // namespace

Status steady_command(const Options& options, const Communicator& ranks) {
  const Stopwatch clock;
  Deck deck = read_deck(options, Needs::steady_state, shared_reader(ranks), ranks);
  deck.problems.raise();
  const std::filesystem::path result = choose_output(deck, options);
  std::optional<Draft> draft;
  ranks.on_root([&] { draft.emplace(result, options.overwrite); });

  std::optional<Group> diagram;
  if (deck.phase_diagram) diagram = phase_diagram_record(*deck.phase_diagram, ranks);
  ranks.on_root([&] {
    const Protocol hold({deck.transition.model, deck.transition.initial, deck.transition.initial});
    const Envelope envelope(hold, 0);
    const Grid grid = steady_grid(deck, envelope);
    Group root = file_header(deck, "steady", ranks);
    add_steady_state(root, hold, envelope, grid);
    if (diagram) root.groups.push_back(std::move(*diagram));
    root.add_group("timing").attributes["total"] = clock.seconds();
    draft->start_hdf5();
    draft->edit_hdf5([&](hid_t file) { write_record(file, root); });
    draft->publish();
    fmt::print("{}\nThe result is in {}\n", describe(root.group("steady")), result.string());
  });
  return Status::done;
}

}  // namespace tumble
