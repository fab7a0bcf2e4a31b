// Where the searches for an optimized protocol begin.
#pragma once

#include <cstdint>
#include <optional>

#include "design/optimal/course.hpp"
#include "design/optimized.hpp"

namespace tumble {

/// The best of the exact shortcuts that keep to the given ranges and slopes, if any does.
std::optional<Protocol> best_exact_shortcut(const OptimizedSettings& settings,
                                            const DesignContext& context);

/// The duration or the mean work, as the settings have it.
double objective_of(const Protocol& protocol, const OptimizedSettings& settings);

/// Guess 0 is the exact shortcut if there is one, and guess 1 is a quench. The rest are random
/// waves about the target's controls, which depend on their number alone.
Course first_guess(std::uint64_t number, const OptimizedSettings& settings,
                   const Transition& transition, const std::optional<Protocol>& exact);

}  // namespace tumble
