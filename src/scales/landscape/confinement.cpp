#include "scales/landscape/confinement.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "numerics/error.hpp"

namespace tumble {
namespace {

/// The rays span sixty decades, so that the formula may be in any units.
constexpr Range ray_span{1e-30 * off_centre, 1e30};

/// With several axes there are up to 98 rays, so each gets fewer samples.
constexpr std::size_t samples_on_one_axis = 12'000;
constexpr std::size_t samples_on_many_rays = 720;

/// The density must fall faster than this power of the distance, for all the moments that a run
/// needs to exist.
constexpr double least_decay_exponent = 12;

/// The box extends this many times as far as the last low sample, to allow for places between rays.
constexpr double room_between_rays = 2.2;

/// The search for valleys is on a box this many times as large, far from where the wells are.
constexpr double valley_distance = 1e4;

[[noreturn]] void refuse_as_unconfined(const Model& model, const Place& direction) {
  std::string where = fmt::format("along ({})", fmt::join(direction, ", "));
  const bool along_an_axis = std::ranges::count(direction, 0.0) + 1 == std::ssize(direction);
  for (std::size_t axis = 0; axis < direction.size(); ++axis) {
    if (along_an_axis && direction[axis] != 0)
      where = fmt::format("as {} {}", Coordinates(model).name(axis),
                          direction[axis] > 0 ? "grows" : "falls");
  }
  throw InputError(fmt::format(
      "the potential does not confine the particles {}, so they have no steady state. {}", where,
      advice_on_walls(model)));
}

/// The vectors of whole numbers from -2 to 2 that have no common factor.
std::vector<Place> ray_directions(const Coordinates& coordinates) {
  std::vector<Place> directions;
  const Lattice lattice{std::vector(coordinates.axes(), Lattice::Axis{{-2.5, 2.5}, 5})};
  const Points points = lattice.points();
  for (std::size_t i = lattice.size(); i-- > 0;) {
    const Place direction = place_at(points, i);
    if (direction[0] >= coordinates.least() &&
        std::ranges::any_of(direction, [](double x) { return std::abs(x) == 1; }))
      directions.push_back(direction);
  }
  // The axes come first, since a message names the first direction that does not confine.
  std::ranges::stable_sort(directions, std::greater(),
                           [](const auto& d) { return std::ranges::count(d, 0.0); });
  return directions;
}

/// Gives U/kT at some points.
using Heights = std::function<std::vector<double>(const Points&)>;

/// The energy must end in a wall, or rise fast enough over the last ten decades of the ray.
void require_to_rise(const Model& model, const std::vector<double>& ray, const Place& direction) {
  const auto wall = std::find_if(ray.rbegin(), ray.rend(), [](double u) { return u < HUGE_VAL; });
  if (wall == ray.rend()) return;
  const auto last = static_cast<std::size_t>(ray.rend() - wall) - 1;
  const double rise = ray[last] - ray[last - std::min(last, ray.size() / 6)];
  const bool falls_away = ray[last] < -1e200;
  if (falls_away || (wall == ray.rbegin() && !(rise > least_decay_exponent * std::log(1e10))))
    refuse_as_unconfined(model, direction);
}

/// A valley may lead out between the rays. It shows as a low place on a face of a large box, so
/// this zooms in on the lowest sample of each face.
void require_no_valley(const Model& model, const Heights& heights, double half_width,
                       double least) {
  for (std::size_t side = 0; side < 2 * model.dimension(); ++side) {
    Lattice face{std::vector(model.dimension(), Lattice::Axis{{-half_width, half_width}, 32})};
    const double place = side % 2 == 0 ? half_width : -half_width;
    face.axes[side / 2] = {{place, place}, 1};
    for (int zoom = 0; zoom < 10; ++zoom) {
      const std::vector<double> values = heights(face.points(off_centre));
      const auto lowest = std::ranges::min_element(values);
      const std::array index = face.indices(static_cast<std::size_t>(lowest - values.begin()));
      Place direction(face.axes.size());
      for (std::size_t axis = 0; axis < face.axes.size(); ++axis) {
        Lattice::Axis& along = face.axes[axis];
        const auto cell = static_cast<double>(index[axis]);
        along.span = {along.at(cell - 1), along.at(cell + 2)};
        direction[axis] = std::round(1e3 * along.span.middle() / half_width) / 1e3;
      }
      if (*lowest < least + negligible_height) refuse_as_unconfined(model, direction);
    }
  }
}

/// How low the energy may be beside a sample. Only a dip can hide a well between the samples.
double least_near(const std::vector<double>& ray, std::size_t i) {
  const auto [lower, higher] = std::minmax(ray[i - 1], ray[i + 1]);
  return lower < ray[i] || higher == HUGE_VAL ? ray[i] : ray[i] - (higher - lower) / 4;
}

Box box_by_rays(const Model& model, const Heights& heights) {
  const Coordinates coordinates(model);
  const std::size_t axes = coordinates.axes();
  const std::vector<double> distances = spaced_values(
      ray_span.min, ray_span.max, axes == 1 ? samples_on_one_axis : samples_on_many_rays, true);
  std::vector<std::vector<double>> rays;
  double least = HUGE_VAL;
  for (const Place& direction : ray_directions(coordinates)) {
    Points points(axes, distances);
    for (std::size_t axis = 0; axis < axes; ++axis) {
      for (double& x : points[axis]) x *= direction[axis];
    }
    rays.push_back(heights(points));
    require_to_rise(model, rays.back(), direction);
    least = std::min(least, std::ranges::min(rays.back()));
  }
  if (least == HUGE_VAL)
    throw InputError(
        "the potential is not finite anywhere. Look for a division by zero, or the root or "
        "logarithm of a negative number.");
  double half_width = 0;
  for (const std::vector<double>& ray : rays) {
    for (std::size_t i = 1; i + 1 < ray.size(); ++i) {
      if (least_near(ray, i) <= least + negligible_height)
        half_width = std::max(half_width, room_between_rays * distances[i + 1]);
    }
  }
  if (axes > 1) require_no_valley(model, heights, valley_distance * half_width, least);
  return Box(axes, coordinates.widened({0, 0}, half_width));
}

}  // namespace

Box confining_box(const Model& model, const Controls& c, double temperature) {
  const auto heights = [&](const Points& points) {
    std::vector<double> values = energies_or_walls(model, c, points);
    for (double& value : values) value /= temperature;
    return values;
  };
  return std::visit([&](const Unbounded&) { return box_by_rays(model, heights); }, model.domain);
}

std::string advice_on_walls(const Model& model) {
  return fmt::format(
      "Add a wall that rises without end, as in '+ wall*{}^4' with a small positive 'wall' in "
      "'initial'.",
      model.dimension() == 1 ? 'x' : 'r');
}

}  // namespace tumble
