// The mean work from the PDE's solution: the integral of <U/k> dk.
#pragma once

#include <array>
#include <span>

#include "protocol/envelope.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

/// <y^2> and <y^4>, with y in units of the mesh's half-width.
using MeshMoments = std::array<double, 2>;

struct MomentSample {
  double time = 0;
  MeshMoments values{};
  MeshMoments rates{};
};

double energy_per_stiffness(const Model& model, double half_width, const MeshMoments& moments);

/// The work between the last two of two or three samples on one piece. Only the moments are
/// interpolated; dk/dt and the mesh's width, which may change much more, are taken as they are.
double work_in_last_step(std::span<const MomentSample> samples, const Protocol& protocol,
                         std::size_t piece, const Envelope& envelope);

}  // namespace tumble
