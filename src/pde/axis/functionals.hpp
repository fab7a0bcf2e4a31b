// The linear functionals of a scheme in one coordinate. The model and the scheme must outlive them.
#pragma once

#include <memory>

#include "pde/axis/scheme.hpp"
#include "pde/work_integrator.hpp"

namespace tumble {

/// For a trap that is built in, whose energy is a polynomial.
std::unique_ptr<Functionals> moment_functionals(const Model& model, const Scheme& scheme);

/// For a user's potential, on a mesh that is at rest on this extent.
std::unique_ptr<Functionals> node_functionals(const Protocol& protocol, const Scheme& scheme,
                                              const Extent& mesh);

}  // namespace tumble
