// The readers of the deck's larger sections.
#pragma once

#include <array>
#include <string_view>

#include "deck/deck.hpp"
#include "deck/section.hpp"

namespace tumble {

/// From the `model`, `initial` and `target` sections below `top`.
Transition read_transition(Section& top, const Problems& problems);

/// Particles at rest need not be told how they turn, unless the target or a protocol makes them
/// swim.
void require_swimming_controls(const Section& initial, Deck& deck);

/// Needs the deck's transition, for the controls that a table leaves out.
void read_protocols(Section protocols, Deck& deck, const FileReader& read);

inline constexpr std::array<std::string_view, 5> table_layout_keys{
    "interpolation", "columns", "scale", "time_origin", "skip_rows"};

/// A key that names a table, the keys of its layout, and the table itself.
void read_table_key(Section& section, const std::string& key, const holds::Table& wanted,
                    ProtocolRequest& request, Deck& deck, const FileReader& read);

/// Gives a swept key that the tree lacks one of its values, so that the deck reads without it.
/// `place` says which, from 0 for the first to 1 for the last.
std::optional<Sweep> read_sweep(Node& tree, Problems& problems, Settings& settings, double place);

/// Refuses swept keys that the rest of the deck, now read, does not know as numbers.
void check_swept_keys(Deck& deck);

}  // namespace tumble
