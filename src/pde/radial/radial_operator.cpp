#include "pde/radial/radial_operator.hpp"

#include <algorithm>

namespace tumble {

Band mode_flux(const Shells::Stencils& stencils, const FluxCoefficients& coefficients) {
  Band flux(static_cast<std::size_t>(stencils.face_value.size()));
  flux.add(coefficients.drift, stencils.face_value);
  flux.add(-coefficients.diffusion, stencils.face_slope);
  flux.add(coefficients.dissipation, stencils.face_dissipation);
  return flux;
}

Band net_outflow(double scale, const Band& flux) {
  Band outflow(static_cast<std::size_t>(flux.size()));
  flux.for_each([&](std::ptrdiff_t face, std::ptrdiff_t shell, double weight) {
    outflow.at(face, shell) -= scale * weight;
    if (face > 0 && shell - face < Band::half_bandwidth)
      outflow.at(face - 1, shell) += scale * weight;
  });
  return outflow;
}

double ArtificialDissipation::for_drift(std::span<const double> drift, std::size_t face) const {
  const std::size_t next = std::max<std::size_t>(face, 1);
  return drift_change_weight * std::abs(drift[next] - drift[next - 1]) +
         drift_weight * std::abs(drift[face]);
}

}  // namespace tumble
