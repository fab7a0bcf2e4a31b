// The mean works from the PDE's solution: the trap's, which is the integral of <U/k> dk, and the
// propulsion's, that of v (v / mu - <e . grad U>) dt.
#pragma once

#include <span>

#include "pde/scheme.hpp"
#include "protocol/envelope.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

struct MomentSample {
  double time = 0;
  MeshMoments values{};
  MeshMoments rates{};
};

double energy_per_stiffness(const Model& model, double half_width, const MeshMoments& moments);

struct Works {
  double trap = 0;
  double propulsion = 0;
};

/// The works between the last two of two or three samples on one piece. Only the moments are
/// interpolated; the controls and the mesh's width, which may change much more, are taken as they
/// are.
Works works_in_last_step(std::span<const MomentSample> samples, const Protocol& protocol,
                         std::size_t piece, const Envelope& envelope);

}  // namespace tumble
