// Chooses the output grid, from the deck's settings and the default grid that fits the ensemble.
#pragma once

#include "deck/deck.hpp"
#include "numerics/grid.hpp"

namespace tumble {

/// A width that the deck gives is centred on 0, unless the deck gives a centre too. With a centre
/// alone, the grid grows so that it still covers the `fitting` one.
Grid chosen_grid(const GridSettings& settings, const Grid& fitting);

/// Writes the grid into the deck's settings.
void record_grid(Deck& deck, const Grid& grid);

/// A warning if the particles may go well beyond the grid, and otherwise empty.
std::string why_too_narrow(const Grid& grid, const Grid& fitting);

}  // namespace tumble
