// Whether a user's potential confines the particles, and at about what distance.
#pragma once

#include <string>

#include "scales/box.hpp"

namespace tumble {

/// A box about the origin that holds the low energies which rays from there meet, at this kT. The
/// rays span sixty decades, so the formula may be in any units. A narrow well may lie between them.
/// Throws InputError if the potential does not confine.
Box confining_box(const Model& model, const Controls& c, double temperature);

/// How to keep the particles in, for messages.
std::string advice_on_walls(const Model& model);

}  // namespace tumble
