// Places and boxes in a user's potential. In a round trap they have only the distance.
#pragma once

#include <string>
#include <vector>

#include "model/model.hpp"
#include "numerics/histogram.hpp"

namespace tumble {

/// Where in its cell a sample lies. It is no round fraction, so that none falls on a 0/0, such as
/// that of sin(x)/x.
inline constexpr double off_centre = 0.5000123456789;

using Place = std::vector<double>;  ///< a coordinate for each axis
using Box = std::vector<Range>;     ///< a range for each axis

inline std::size_t axes_of(const Model& model) { return model.symmetric() ? 1 : model.dimension(); }

Place place_at(const Points& points, std::size_t index);
Points points_of(std::span<const Place> places);
double distance_between(const Place& a, const Place& b);

/// The smallest box that holds both.
Box box_through(const Place& a, const Place& b);
Place middle_of(const Box& box);

bool contains(const Box& box, const Place& place);
bool contains(const Box& box, const Box& other);

/// Widens the box as far as is needed to hold the other.
void cover(Box& box, const Box& other);

/// The box that is so many times as wide, about the same middle. A distance still counts from 0.
Box scaled_box(const Model& model, Box box, double factor);

/// As "x = 1, y = 2", for messages.
std::string describe_place(const Model& model, const Place& place);

}  // namespace tumble
