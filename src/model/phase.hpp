// Whether a steady state of run-and-tumble particles on a line is passive-like (a peak at the
// centre) or active-like (a dip).
#pragma once

#include <optional>

namespace tumble {

/// The second derivative of P+ + P- at x = 0, with lengths in units of sqrt(D / (mu k)).
double centre_curvature(double kappa, double lambda);

/// The kappa above which states are active-like. For lambda <= 1 there is none.
std::optional<double> phase_boundary(double lambda);

}  // namespace tumble
