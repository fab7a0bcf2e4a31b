// Whether the particles are confined, and within about what distance. In an unbounded domain only
// the potential can confine them.
#pragma once

#include <string>

#include "scales/box.hpp"

namespace tumble {

/// A box about the origin that holds the low energies which rays from the origin meet, at this kT.
/// A narrow well may lie between the rays. Throws InputError if the particles are not confined.
Box confining_box(const Model& model, const Controls& c, double temperature);

/// How to keep the particles in, for messages.
std::string advice_on_walls(const Model& model);

}  // namespace tumble
