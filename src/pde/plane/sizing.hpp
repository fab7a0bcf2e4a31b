// Estimates the mesh with which the PDE in the plane begins, and its cost in time and memory. The
// solver refines the mesh if the solution asks for it.
#pragma once

#include <span>

#include "pde/mesh.hpp"
#include "pde/resolution.hpp"
#include "scales/envelope.hpp"

namespace tumble {

PlaneMesh first_mesh(const Envelope& envelope, const MeshChoice& choice);

/// The effective temperature kT: passive particles at it would spread about as far as these
/// swimmers, in a well of the width `finest`.
double spreading_temperature(const Model& model, const Controls& c, double finest);

/// The cost of a protocol with its first steady state, or with no frames that of the state alone.
MeshPlan cost_on(const PlaneMesh& mesh, const Protocol& protocol, std::span<const double> frames);

}  // namespace tumble
