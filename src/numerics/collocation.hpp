// One step of Radau collocation: implicit, L-stable, and with a polynomial for a solution. Its
// steps are as long as the solution is smooth, however stiff the equations are.
#pragma once

#include <functional>
#include <optional>

#include "numerics/chebyshev.hpp"
#include "numerics/ode.hpp"

namespace tumble {

inline constexpr std::size_t collocation_nodes = chebyshev_terms - 1;

/// The nodes as fractions of the step, in ascending order. The last is 1.
const std::array<double, collocation_nodes>& collocation_fractions();

/// The solution over a step, as a Chebyshev series in the time from -1 to 1.
using OdeSeries = ChebyshevValues<OdeState>;

struct CollocationStep {
  OdeSeries series;
  OdeState last;
  double error;  ///< of the series, relative to each component's size plus its floor
};

/// Each component's rate may depend on itself in any way, but on the others only without a loop.
/// There is no result if Newton's method fails, which a shorter step cures.
std::optional<CollocationStep> collocate(
    const std::function<OdeState(std::size_t node, const OdeState& y)>& rates,
    const OdeState& first, double length, const OdeState& floor);

}  // namespace tumble
