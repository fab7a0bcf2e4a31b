// The PDE in the plane, whose states and fields are distributed over a team of ranks.
#pragma once

#include <memory>

#include "pde/discretisation.hpp"

namespace tumble {

std::unique_ptr<PdeMethod> make_plane_method(const PdeTeam& team);

}  // namespace tumble
