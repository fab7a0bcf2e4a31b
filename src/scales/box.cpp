#include "scales/box.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace tumble {

Place place_at(const Points& points, std::size_t index) {
  Place place;
  for (const std::vector<double>& axis : points) place.push_back(axis[index]);
  return place;
}

Points points_of(std::span<const Place> places) {
  Points points(places.empty() ? 1 : places[0].size());
  for (const Place& place : places) {
    for (std::size_t axis = 0; axis < place.size(); ++axis) points[axis].push_back(place[axis]);
  }
  return points;
}

double distance_between(const Place& a, const Place& b) {
  double sum = 0;
  for (std::size_t axis = 0; axis < a.size(); ++axis) sum += square(a[axis] - b[axis]);
  return std::sqrt(sum);
}

Box box_through(const Place& a, const Place& b) {
  Box box(a.size());
  for (std::size_t axis = 0; axis < a.size(); ++axis)
    box[axis] = {std::min(a[axis], b[axis]), std::max(a[axis], b[axis])};
  return box;
}

Place middle_of(const Box& box) {
  Place place;
  for (const Range& span : box) place.push_back(span.min + off_centre * span.width());
  return place;
}

bool contains(const Box& box, const Place& place) {
  return std::ranges::equal(box, place,
                            [](const Range& span, double x) { return span.contains(x); });
}

bool contains(const Box& box, const Box& other) {
  return std::ranges::equal(box, other, [](const Range& span, const Range& part) {
    return span.contains(part.min) && span.contains(part.max);
  });
}

void cover(Box& box, const Box& other) {
  for (std::size_t axis = 0; axis < box.size(); ++axis) box[axis].cover(other[axis]);
}

Box scaled_box(const Model& model, Box box, double factor) {
  for (Range& span : box) {
    const double margin = (factor - 1) * span.width() / 2;
    span = {model.symmetric() ? 0 : span.min - margin, span.max + margin};
  }
  return box;
}

std::string describe_place(const Model& model, const Place& place) {
  std::vector<std::string> parts;
  const bool is_distance = model.symmetric() && place.size() == 1;
  for (std::size_t axis = 0; axis < place.size(); ++axis)
    parts.push_back(fmt::format("{} = {:.4g}", is_distance ? 'r' : "xyz"[axis], place[axis]));
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace tumble
