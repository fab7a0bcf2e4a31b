// Which route tells the particles where to begin, in a user's potential.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "deck/deck.hpp"
#include "particles/start.hpp"

namespace tumble {

/// Null for a trap that is built in. It may add a warning.
std::shared_ptr<const Start> choose_start(const Deck& deck, std::vector<std::string>& warnings);

/// Runs `work`, and raises its InputError as a fault of the deck's potential.
void blaming_potential(Deck& deck, const std::function<void()>& work);

}  // namespace tumble
