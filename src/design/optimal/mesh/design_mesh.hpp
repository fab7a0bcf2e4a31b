// Finds the coarsest mesh at rest that is accurate enough for an optimisation, and the initial and
// the target steady state on it.
#pragma once

#include <vector>

#include "design/optimal/dynamics.hpp"
#include "scales/extent.hpp"

namespace tumble {

struct DesignMesh {
  Extent extent{};
  std::size_t cells = 0;
  std::size_t modes = 0;         ///< an even number
  double added_diffusivity = 0;  ///< smooths a density that the cells could not resolve
  double finest = 0;             ///< the length of the finest detail of the density
  std::vector<double> initial;   ///< a row of cells for each mode
  std::vector<double> target;
};

/// Throws ProtocolError if the mesh would cost too much.
DesignMesh design_mesh(const ControlTask& task, const Fidelity& fidelity);

}  // namespace tumble
