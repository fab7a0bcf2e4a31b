// Whether a steady state of run-and-tumble particles on a line is passive-like (a peak at the
// centre) or active-like (a dip), as in Fig. 1 of arXiv:2304.06023. With lengths in units of
// sqrt(D / (mu k)) and beta = 1 / (2 kappa), the density's curvature at the centre is
//
//   P''(0) = -1F1(3/2; beta + 1/2; -lambda^2 / 2) / sqrt(2 pi),
//
// where 1F1 is Kummer's confluent hypergeometric function.
#pragma once

#include <optional>

namespace tumble {

/// The second derivative of P+ + P- at x = 0, with lengths in units of sqrt(D / (mu k)).
double centre_curvature(double kappa, double lambda);

/// The kappa above which states are active-like. For lambda <= 1 there is none.
std::optional<double> phase_boundary(double lambda);

}  // namespace tumble
