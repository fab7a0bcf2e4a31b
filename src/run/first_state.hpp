// Chooses the distribution from which the particles start in a user's potential, and says when that
// is in doubt.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "deck/deck.hpp"
#include "particles/initial_distribution.hpp"

namespace tumble {

/// Null for a trap that is built in, whose particles find their own start. It may add a warning.
std::shared_ptr<const InitialDistribution> choose_start(const Deck& deck,
                                                        std::vector<std::string>& warnings);

/// Why the shares of the initial wells are not known, given the PDE's error; empty if they are.
std::string doubt_on_shares(const Envelope& envelope, double mesh_error);

/// Why a well may have been lost; empty if none can have been.
std::string doubt_on_wells(const Envelope& envelope);

/// Runs `work`, and raises its InputError as a fault of the deck's potential.
void blaming_potential(Deck& deck, const std::function<void()>& work);

}  // namespace tumble
