// The `model.trap` section, and what a potential asks of the states.
#pragma once

#include "deck/deck.hpp"
#include "deck/section.hpp"

namespace tumble {

/// Throws DeckError if a potential cannot be read, as the rest of the deck hangs on its names.
Trap read_trap(Section section, std::size_t dimension, const Problems& problems);

/// The message for a potential's control that `initial` lacks.
std::string why_no_value(const Control& control);

/// Refuses a potential in which the initial or the target's state has no density.
void check_potential(Deck& deck);

/// Leaves `center` among the controls only if the deck makes use of it.
void settle_center(Deck& deck);

}  // namespace tumble
