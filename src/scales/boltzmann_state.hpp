// The Boltzmann distribution exp(-U/kT)/Z in a user's potential, by adaptive Gauss quadrature. It
// is the steady state of particles at rest, however high the barriers are.
#pragma once

#include <vector>

#include "scales/box.hpp"

namespace tumble {

struct BoltzmannState {
  std::vector<double> masses;  ///< the probability in each cell of the lattice
  std::vector<double> mean;    ///< a component for each of the model's dimensions
  double variance = 0;
  double error = 0;  ///< an estimate of those probabilities' error, in the L1 norm
};

/// The distribution is cut off outside the box. The lattice spans the box's first axes, or none.
/// The result is by the rule of eight nodes, and `aimed_error` is for that of three, so the true
/// error is far smaller.
BoltzmannState integrate_boltzmann(const Model& model, const Controls& c, const Box& box,
                                   const Lattice& lattice = {}, double aimed_error = 1e-6);

}  // namespace tumble
