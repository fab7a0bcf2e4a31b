#include "scales/box.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tumble {

Box Coordinates::scaled(Box box, double factor) const {
  for (Range& span : box) span = widened(span, (factor - 1) * span.width() / 2);
  return box;
}

Points Coordinates::places_of(const Points& positions) const {
  if (!radial_) return positions;
  Points distances{positions[0]};
  for (std::size_t i = 0; i < distances[0].size(); ++i) distances[0][i] = length_at(positions, i);
  return distances;
}

void Coordinates::move_to(const Place& place, Points& positions, std::size_t i) const {
  const double radius = length_at(positions, i);
  for (std::size_t axis = 0; axis < dimension_; ++axis)
    positions[axis][i] = radial_ ? positions[axis][i] * place[0] / radius : place[axis];
}

Place place_at(const Points& points, std::size_t index) {
  Place place;
  for (const std::vector<double>& axis : points) place.push_back(axis[index]);
  return place;
}

double length_at(const Points& vectors, std::size_t index) {
  double sum = 0;
  for (const std::vector<double>& axis : vectors) sum += square(axis[index]);
  return std::sqrt(sum);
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

std::string describe_place(const Model& model, const Place& place) {
  std::vector<std::string> parts;
  for (const double x : place)
    parts.push_back(fmt::format("{} = {:.4g}", Coordinates(model).name(parts.size()), x));
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::vector<double> energies_or_walls(const Model& model, const Controls& c, const Points& points) {
  std::vector<double> energies = model.energies(c, points);
  for (double& energy : energies) energy = std::isnan(energy) ? HUGE_VAL : energy;
  return energies;
}

}  // namespace tumble
