// What the PDE is asked to solve, and what it gives.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "model/means.hpp"
#include "numerics/grid.hpp"
#include "pde/mesh.hpp"
#include "pde/work_integrator.hpp"
#include "scales/envelope.hpp"

namespace tumble {

struct PdeProblem {
  const Protocol& protocol;
  const Envelope& envelope;
  std::span<const double> frames;
  Grid grid;  ///< of the output
  double tolerance = 1e-8;
  MeshChoice mesh = {};
};

/// One entry for each frame, or for a field one set of values on the grid.
struct PdeResult : Means {
  std::vector<double> density;
  std::vector<double> polarization;  ///< in the plane, as the particles have it
  Distances distances;               ///< to the target
  std::vector<double> mass;          ///< on the solver's own mesh, which the grid may not cover
  /// The largest `MeshError` so far. On a line and in r it is 0 unless it is noticeable.
  double mesh_error = 0;
  std::string mesh_advice{MeshError().advice};
  std::int64_t steps = 0;

  [[nodiscard]] std::size_t frames() const { return variance.size(); }

  void note(const MeshError& error) {
    if (!(error.size > mesh_error)) return;
    mesh_error = error.size;
    mesh_advice = error.advice;
  }
};

/// The frames so far, and all that is needed to go on from there.
struct PdeProgress {
  PdeResult result;
  PdeMesh mesh;               ///< none before the start
  std::vector<double> state;  ///< all of it, or of a distributed PDE this rank's part
  double time = 0;
  double next_step = 0;
  Works works;
  double first_energy = 0;  ///< <U> before t = 0
};

/// A steady state, as `tumble steady` reports it.
struct SteadyResult {
  PdeResult result;  ///< its first frame is the state, whose fields are on the team's root
  double heat_rate;
  PdeMesh mesh;  ///< if results record it
};

/// A steady state from which particles can be drawn, and an estimate of its L1 error.
struct SteadyHistogram {
  Histogram histogram;
  double error;
};

}  // namespace tumble
