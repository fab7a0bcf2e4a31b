// The boundary-value problem of least work at D > 0.
//
// Time is in units of 1/(mu k0) and stiffness in units of k0. With p and q the thermal and the
// active standard deviation, in units of the first p, a shortcut obeys
//
//     d(ln p)/dt = 1/p^2 - k,     d(ln q)/dt = 1 - k,
//
// and its work is proportional to the integral of p'^2 + q'^2. Pontryagin's principle gives k from
// two costates, clamped to its range. That is equivalent to the Euler-Lagrange equation of
// arXiv:2304.06023 where the range does not bind, but it is of first order and well conditioned.
#pragma once

#include <optional>
#include <vector>

#include "numerics/numbers.hpp"
#include "numerics/ode.hpp"

namespace tumble {

struct WorkProblem {
  double log_active_share;  ///< ln(q/p) at the start
  double log_ratio;         ///< G = ln(v_start / v_end)
  double duration;
  Range stiffness;

  /// The state is ln p, ln q, and their costates divided by the variance p^2 + q^2.
  [[nodiscard]] OdeState rates(const OdeState& y) const;

  /// The stiffness that would be best without the range.
  [[nodiscard]] static double free_stiffness(const OdeState& y);
};

struct ExtremalNode {
  double time;
  OdeState state;
};

/// States along the solution, close enough to integrate from one to the next. There are none if
/// the iteration does not converge.
std::optional<std::vector<ExtremalNode>> solve_extremal(const WorkProblem& problem);

}  // namespace tumble
