// Places and boxes in a user's potential, and the coordinates in which they are given.
#pragma once

#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "model/model.hpp"
#include "numerics/histogram.hpp"

namespace tumble {

/// Where in its cell a sample lies. The fraction is not a simple one, so that no sample falls on a
/// removable singularity, such as that of sin(x)/x.
inline constexpr double off_centre = 0.5000123456789;

/// In kT above the lowest energy. Boltzmann's density there is 2e-16 of its peak.
inline constexpr double negligible_height = 36;

using Place = std::vector<double>;  ///< a value for each axis of the `Coordinates`
using Box = std::vector<Range>;     ///< a range for each of those axes

/// If the ensemble is symmetric about the origin, the only coordinate is the distance r. Otherwise
/// the coordinates are the Cartesian ones of a particle's position.
class Coordinates {
 public:
  explicit Coordinates(const Model& model)
      : radial_(model.symmetric()), dimension_(model.dimension()) {}

  [[nodiscard]] bool radial() const { return radial_; }
  [[nodiscard]] std::size_t axes() const { return radial_ ? 1 : dimension_; }
  [[nodiscard]] char name(std::size_t axis) const { return radial_ ? 'r' : "xyz"[axis]; }

  /// The least value of a coordinate, and the coordinate of a point at x on its axis.
  [[nodiscard]] double least() const { return radial_ ? 0 : std::numeric_limits<double>::lowest(); }
  [[nodiscard]] double folded(double x) const { return radial_ ? std::abs(x) : x; }

  /// The Jacobian r^(d-1) or 1, given the first coordinate, and its logarithm.
  [[nodiscard]] double jacobian(double r) const {
    return radial_ ? std::pow(r, dimension_ - 1) : 1;
  }
  [[nodiscard]] double log_jacobian(double r) const {
    return radial_ ? static_cast<double>(dimension_ - 1) * std::log(r) : 0;
  }

  /// The range with a margin on both sides. A range of distances always begins at 0.
  [[nodiscard]] Range widened(const Range& span, double margin) const {
    return {radial_ ? 0 : span.min - margin, span.max + margin};
  }

  /// The box that is `factor` times as wide, about the same middle.
  [[nodiscard]] Box scaled(Box box, double factor) const;

  /// The range of x that a range of the first coordinate stands for.
  [[nodiscard]] Range along_x(const Range& span) const {
    return {radial_ ? -span.max : span.min, span.max};
  }

  /// The places of particles at these positions.
  [[nodiscard]] Points places_of(const Points& positions) const;

  /// Moves particle i to a place. If that is a distance, the particle keeps its direction.
  void move_to(const Place& place, Points& positions, std::size_t i) const;

 private:
  bool radial_;
  std::size_t dimension_;
};

Place place_at(const Points& points, std::size_t index);
double length_at(const Points& vectors, std::size_t index);
double distance_between(const Place& a, const Place& b);

/// The smallest box that holds both places.
Box box_through(const Place& a, const Place& b);
Place middle_of(const Box& box);

bool contains(const Box& box, const Place& place);
bool contains(const Box& box, const Box& other);

/// Widens the box as far as is needed to hold the other.
void cover(Box& box, const Box& other);

/// As "x = 1, y = 2", for messages.
std::string describe_place(const Model& model, const Place& place);

/// U at some points. Where the formula gives no number, U is infinite, as at a wall. Such a place
/// is refused later if particles can get there.
std::vector<double> energies_or_walls(const Model& model, const Controls& c, const Points& points);

}  // namespace tumble
