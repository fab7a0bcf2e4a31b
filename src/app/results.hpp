// From the solvers' final states to the validated contents of a result file.
#pragma once

#include "app/run_state.hpp"
#include "output/record.hpp"

namespace tumble {

/// The group /protocols/NAME, with the figures of the closing table among its attributes.
Group protocol_results(const Deck& deck, const Plan& plan, std::size_t index,
                       const ProtocolState& state);

}  // namespace tumble
