// The numbers of shells and of modes in the radial discretisation, and whether they are affordable.
// These answer `resolution_for` and `why_no_pde` of pde/resolution.hpp.
#pragma once

#include <string>

#include "pde/resolution.hpp"

namespace tumble {

Resolution radial_resolution(const Envelope& envelope, const Grid& output,
                             const MeshChoice& choice);
std::string why_no_radial_pde(const Envelope& envelope, const MeshChoice& choice);

/// The number of cells up to which a mesh at rest with so many modes may be refined. With the
/// line's two modes, that is `most_cells_at_rest`.
std::size_t most_cells(std::size_t modes);

}  // namespace tumble
