// A deck that runs in a moment, which the tests change as --set would.
#pragma once

#include <string>
#include <vector>

#include "deck/deck.hpp"
#include "support/support.hpp"

namespace tumble {

inline Deck deck_from(const std::string& text, const std::vector<std::string>& overrides = {}) {
  Deck deck = load_deck("d.yaml", overrides, Needs::protocols,
                        [&](const auto& /*path*/, std::size_t /*limit*/) { return text; });
  deck.problems.raise();
  return deck;
}

/// Its relaxation time is 2.
inline Deck small_deck(const std::vector<std::string>& overrides = {}) {
  return deck_from(R"(
initial: {stiffness: 0.5, speed: 1, diffusivity: 1, tumble_rate: 1}
target: {speed: 0.5}
protocols: {smooth: {type: polynomial, duration: 0.75}}
particles: {count: 100}
)",
                   overrides);
}

}  // namespace tumble
