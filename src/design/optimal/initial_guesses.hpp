// The initial guesses of the multistart.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "design/optimal/parametrisation.hpp"

namespace tumble {

/// The best of the exact shortcuts that keep to the given ranges and slopes, if any does. They are
/// exact only on an ideal task.
std::optional<Protocol> best_exact_shortcut(const ControlTask& task);

inline constexpr std::uint64_t quench_guess = 1;

/// Guess 0 is the exact shortcut if there is one, and guess 1 is a quench. The rest are random
/// sines about the target's controls, which depend on their number alone.
Parametrisation initial_guess(std::uint64_t number, const ControlTask& task,
                              const std::optional<Protocol>& exact);

/// The free controls that a search has left as guess 0 or 1 has them. Those guesses are so regular
/// that the gradient can vanish there by symmetry, at a saddle point.
std::vector<Control> unmoved_controls(const Parametrisation& found, const ControlTask& task,
                                      const std::optional<Protocol>& exact);

/// Adds random sines to these controls. The same seed with a sign of -1 gives the opposite change.
Parametrisation perturbed(Parametrisation path, std::span<const Control> controls,
                          const ControlTask& task, std::uint64_t seed, double sign = 1);

}  // namespace tumble
