// The output grid, from the deck's wishes and the default that fits the particles.
#pragma once

#include "deck/deck.hpp"
#include "numerics/grid.hpp"

namespace tumble {

/// A width that the deck gives is about 0, unless it gives a centre too.
Grid chosen_grid(const GridSettings& wishes, const Grid& fitting);

/// Writes it into the deck's settings.
void record_grid(Deck& deck, const Grid& grid);

/// A warning if the particles may go well beyond it; or else empty.
std::string why_too_narrow(const Grid& grid, const Grid& fitting);

}  // namespace tumble
