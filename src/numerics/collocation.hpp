// One step of Radau IIA collocation for dy/dt = f(t, y). The stage values Y_i solve
//
//   Y_i = y(0) + h sum_j a_ij f(c_j h, Y_j),
//
// where a_ij is the integral from 0 to c_i of the j-th Lagrange polynomial (Hairer and Wanner,
// Solving Ordinary Differential Equations II, section IV.5). The method is L-stable, so only the
// smoothness of the solution limits the step, however stiff the equations are.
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

/// The Jacobian of the rates must be triangular for some order of the components.
/// There is no result if Newton's method fails, which a shorter step cures.
std::optional<CollocationStep> collocate(
    const std::function<OdeState(std::size_t node, const OdeState& y)>& rates,
    const OdeState& first, double length, const OdeState& floor);

}  // namespace tumble
