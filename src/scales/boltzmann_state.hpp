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
  double error = 0;  ///< about the most by which those probabilities are off in all
};

/// The distribution is cut off outside the box. The lattice spans its first axes, or none. The
/// error that is aimed at is that of a rule of three nodes, and so far larger than the true one.
BoltzmannState integrate_boltzmann(const Model& model, const Controls& c, const Box& box,
                                   const Lattice& lattice = {}, double aimed_error = 1e-6);

}  // namespace tumble
