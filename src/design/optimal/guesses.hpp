// Where the searches for an optimized protocol begin.
#pragma once

#include <cstdint>
#include <optional>

#include "design/optimal/course.hpp"
#include "design/optimal/task.hpp"

namespace tumble {

/// The best of the exact shortcuts that keep to the given ranges and slopes, if any does. They are
/// exact only on an ideal task.
std::optional<Protocol> best_exact_shortcut(const ControlTask& task);

/// Guess 0 is the exact shortcut if there is one, and guess 1 is a quench. The rest are random
/// waves about the target's controls, which depend on their number alone.
Course first_guess(std::uint64_t number, const ControlTask& task,
                   const std::optional<Protocol>& exact);

}  // namespace tumble
