// What can be learnt of a user's potential at fixed controls, by looking at it alone.
#pragma once

#include <vector>

#include "model/model.hpp"
#include "numerics/histogram.hpp"

namespace tumble {

/// Where in its cell a sample lies. It is no round fraction, so that none falls on a 0/0, such as
/// that of sin(x)/x.
inline constexpr double off_centre = 0.5000123456789;

/// A range along each axis. A round trap has only the distance.
using Box = std::vector<Range>;

/// The box beyond which the energy is over 36 kT above the least that samples show, at this kT. The
/// formula may be in any units. Throws InputError if the potential does not confine, or is not
/// regular in that box.
Box low_ground(const Model& model, const Controls& c, double temperature);

/// As "x = 1, y = 2", for messages.
std::string describe_place(const Model& model, const Points& points, std::size_t index);

/// How to keep the particles in, for messages.
std::string advice_on_walls(const Model& model);

}  // namespace tumble
