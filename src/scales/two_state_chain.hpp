// The steady state of the two-state swimmer in a potential, at any barrier.
//
//   0 = -d/dx [(+-v - mu U') P+- - D dP+-/dx] + (gamma/2) (P-+ - P+-)
//
// The Scharfetter-Gummel scheme turns these equations into a Markov chain. Its states
// are eliminated as by Grassmann, Taksar and Heyman (Oper. Res. 33, 1107), with no subtraction, so
// the smallest probabilities are as precise as the largest. Richardson extrapolation of their
// logarithms gives the order four.
#pragma once

#include <vector>

#include "model/model.hpp"

namespace tumble {

/// For each of the equal cells, the probability of moving to the right and that to the left.
std::vector<double> two_state_masses(const Model& model, const Controls& c, const Range& span,
                                     std::size_t cells);

}  // namespace tumble
