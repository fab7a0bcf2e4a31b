#include "run/output_grid.hpp"

#include <fmt/format.h>

#include "pde/resolution.hpp"

namespace tumble {

Grid chosen_grid(const GridSettings& settings, const Grid& fitting) {
  Grid grid = fitting;
  grid.cells = settings.cells.value_or(fitting.cells);
  const auto choose = [](std::optional<double> half, std::optional<double> middle, double& its_half,
                         double& its_middle) {
    const double chosen = middle.value_or(half ? 0 : its_middle);
    its_half = half.value_or(its_half + std::abs(chosen - its_middle));
    its_middle = chosen;
  };
  choose(settings.half_width, settings.center, grid.half_width, grid.middle);
  if (grid.axis_count() > 1)
    choose(settings.half_height ? settings.half_height : settings.half_width, settings.center_y,
           grid.half_height, grid.middle_y);
  return grid;
}

void record_grid(Deck& deck, const Grid& grid) {
  deck.settings.set({"grid", "cells"}, fmt::format("{}", grid.cells));
  for (const auto& [key, value] : {std::pair{"half_width", grid.half_width},
                                   {"center", grid.middle},
                                   {"half_height", grid.half_height},
                                   {"center_y", grid.middle_y}}) {
    if (deck.settings.find({"grid", key}) != nullptr)
      deck.settings.set({"grid", key}, fmt::format("{}", value));
  }
}

std::string why_too_narrow(const Grid& grid, const Grid& fitting) {
  if (covers(grid, fitting)) return {};
  std::string extent = fmt::format("{}", fitting.half_width);
  if (fitting.middle != 0 || grid.middle != 0)
    extent += fmt::format(" from x = {}, and grid.center is {}", fitting.middle, grid.middle);
  if (grid.axis_count() > 1)
    extent += fmt::format(", and {} from y = {}", fitting.half_height, fitting.middle_y);
  return fmt::format(
      "grid.half_width is {}, but the particles may reach {}. The densities leave out what lies "
      "beyond; variances, works and distances do not.",
      grid.half_width, extent);
}

}  // namespace tumble
