// The PDE in one coordinate, x or r, by any `Scheme`.
#pragma once

#include <memory>

#include "pde/axis/scheme.hpp"
#include "pde/discretisation.hpp"

namespace tumble {

std::unique_ptr<PdeMethod> make_axis_method(const PdeTeam& team, SchemeFactory make_scheme);

}  // namespace tumble
