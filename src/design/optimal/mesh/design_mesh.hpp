// The coarsest mesh at rest that will do for a task, and the two steady states on it.
#pragma once

#include <vector>

#include "design/optimal/dynamics.hpp"
#include "scales/extent.hpp"

namespace tumble {

struct DesignMesh {
  Extent extent{};
  std::size_t cells = 0;
  std::size_t modes = 0;  ///< an even number
  double blur = 0;        ///< a diffusivity that is added, if the cells cannot resolve the density
  double finest = 0;      ///< detail of the density
  std::vector<double> initial;  ///< a row of cells for each mode
  std::vector<double> target;
};

/// Throws ProtocolError if there is none at a sane cost.
DesignMesh design_mesh(const ControlTask& task, const Fidelity& fidelity);

}  // namespace tumble
