// Where the searches for an optimized protocol begin.
#pragma once

#include <cstdint>
#include <optional>

#include "design/kinds.hpp"
#include "design/optimal/course.hpp"

namespace tumble {

/// The best of the exact shortcuts that keep to the request's ranges and slopes, if any does.
std::optional<Protocol> best_exact_shortcut(const ProtocolRequest& request,
                                            const DesignContext& context);

/// The duration or the mean work, as the request has it.
double objective_of(const Protocol& protocol, const ProtocolRequest& request);

/// Guess 0 is the exact shortcut if there is one, and guess 1 is a quench. The rest are random
/// waves about the target's controls, which depend on their number alone.
Course first_guess(std::uint64_t number, const ProtocolRequest& request,
                   const Transition& transition, const std::optional<Protocol>& exact);

}  // namespace tumble
