// The Fokker-Planck operator in a radially symmetric trap. With the drift f = -mu U'(r), and the
// angle chi between the propulsion and the position,
//
//     dP/dt = -r^(1-d) d/dr r^(d-1) ((f + v cos chi) P - D dP/dr) + (v/r) S P + (D_r + D/r^2) L P
//             - gamma (P - its mean over the directions).
//
// S turns the angle as a particle swims past the origin, and L is the Laplacian in the angle. A
// line is the case d = 1, with the propulsion in place of cos chi.
//
// P is expanded in the modes of propulsion_modes.hpp, which also gives their couplings and decay
// rates. This file has the finite-volume terms in r, with central fluxes of order 12. Two users
// assemble these parts: mode_equations.hpp for the PDE, and design/optimal/mesh/split_equations.hpp
// for the optimiser.
#pragma once

#include <cmath>
#include <span>

#include "pde/radial/shells.hpp"

namespace tumble {

/// The coefficients of the flux that a mode has by itself, without the swimming that couples it to
/// others. The spans have a value for each face, or are empty to leave their term out.
struct FluxCoefficients {
  std::span<const double> drift;
  double diffusion = 0;
  std::span<const double> dissipation;  ///< the rate at which a sawtooth is damped
};

/// The flux through each shell's inner face, as a matrix that acts on a mode's shells.
Band mode_flux(const Shells::Stencils& stencils, const FluxCoefficients& coefficients);

/// `scale` times the flux through each shell's outer face, less that through its inner face.
/// Nothing passes the wall beyond the last shell.
Band net_outflow(double scale, const Band& flux);

/// Central fluxes do not damp a sawtooth from shell to shell. Where diffusion is too weak to do so,
/// artificial dissipation is added. On shells of width h, its rate is the positive part of
///
///     (for_drift + for_swimming - from_diffusion / h) / h.
///
/// Larger weights suppress ripples more surely, and add more error where the mesh is coarse.
struct ArtificialDissipation {
  double drift_change_weight;  ///< on the change of the drift from one face to the next
  double drift_weight;
  static constexpr double swimming_weight = 0.2;

  /// The second derivative of order 12 damps a sawtooth at about this rate, in units of D / h^2.
  static constexpr double diffusion_weight = 7;

  [[nodiscard]] double for_drift(std::span<const double> drift, std::size_t face) const;
  static double for_swimming(double v) { return swimming_weight * std::abs(v); }
  static double from_diffusion(double diffusion) { return diffusion_weight * diffusion; }
};

}  // namespace tumble
