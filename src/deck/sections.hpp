// The readers of the deck's larger sections.
#pragma once

#include "deck/deck.hpp"
#include "deck/section.hpp"

namespace tumble {

/// Sets the deck's scales, and refuses a potential that lacks the initial or the target state.
void find_steady_scales(Deck& deck);

/// Leaves `center` among the controls only if the deck makes use of it.
void drop_unused_center(Deck& deck);

/// From the `model`, `initial` and `target` sections below `top`.
Transition read_transition(Section& top, const Problems& problems);

/// Requires the controls of turning that `initial` left out because its speed is zero, if the
/// target or a protocol makes the particles swim.
void require_swimming_controls(const Section& initial, Deck& deck);

/// Needs the deck's transition, for the controls that a table leaves out.
void read_protocols(Section protocols, Deck& deck, const FileReader& read);

/// A required key may appear only in the sweep. It is then added to the tree with one of its
/// values, which `fraction` chooses, from 0 for the first to 1 for the last.
std::optional<Sweep> read_sweep(Node& tree, Problems& problems, Settings& settings,
                                double fraction);

/// Refuses swept keys that the rest of the deck, now read, does not know as numbers.
void check_swept_keys(Deck& deck);

}  // namespace tumble
