// Turns the solvers' final states into one protocol's part of a result file, and validates it.
#pragma once

#include "output/record.hpp"
#include "run/options.hpp"
#include "run/state.hpp"

namespace tumble {

/// The group /protocols/NAME, with the numbers of the closing table among its attributes.
Group protocol_results(const Deck& deck, const Plan& plan, std::size_t index,
                       const ProtocolState& state, const Listener& listener);

}  // namespace tumble
