// The readers of the deck's larger sections.
#pragma once

#include "deck/deck.hpp"
#include "deck/section.hpp"

namespace tumble {

/// Needs the deck's transition, for the controls that a table leaves out.
void read_protocols(Section protocols, Deck& deck, const FileReader& read);

/// The keys of a table protocol, and the table itself.
void read_table_protocol(Section& section, ProtocolRequest& request, Deck& deck,
                         const FileReader& read);

/// Gives a swept key that the tree lacks its first value, so that the deck reads without it.
std::optional<Sweep> read_sweep(Node& tree, Problems& problems, Settings& settings);

/// Refuses swept keys that the rest of the deck, now read, does not know as numbers.
void check_swept_keys(Deck& deck);

}  // namespace tumble
