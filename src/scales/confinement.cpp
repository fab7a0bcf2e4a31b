#include "scales/confinement.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "numerics/error.hpp"

namespace tumble {
namespace {

constexpr double highest_energy =
    36;  ///< in kT above the least, where the density is 2e-16 of its peak

[[noreturn]] void refuse_as_open(const Model& model, const std::string& where) {
  throw InputError(fmt::format(
      "the potential does not confine the particles{}, so they have no steady state. {}", where,
      advice_on_walls(model)));
}

/// Whole numbers from -2 to 2 along each axis, with no common factor.
std::vector<std::array<double, 3>> ray_directions(const Model& model) {
  if (model.symmetric()) return {{1, 0, 0}};
  std::vector<std::array<double, 3>> directions;
  const Lattice lattice{std::vector(model.dimension(), Lattice::Axis{{-2.5, 2.5}, 5})};
  const Points points = lattice.points();
  for (std::size_t i = lattice.size(); i-- > 0;) {
    std::array<double, 3> direction{};
    for (std::size_t axis = 0; axis < points.size(); ++axis) direction[axis] = points[axis][i];
    if (std::ranges::any_of(direction, [](double x) { return std::abs(x) == 1; }))
      directions.push_back(direction);
  }
  // The axes come first, since a message names the first that is open.
  std::ranges::stable_sort(directions, std::greater(),
                           [](const auto& d) { return std::ranges::count(d, 0.0); });
  return directions;
}

std::string describe_direction(const Model& model, const std::array<double, 3>& direction) {
  if (model.symmetric()) return " as r grows";
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (std::ranges::count(direction, 0.0) == 2 && direction[axis] != 0)
      return fmt::format(" as {} {}", "xyz"[axis], direction[axis] > 0 ? "grows" : "falls");
  }
  return fmt::format(" along ({})", fmt::join(std::span(direction).first(model.dimension()), ", "));
}

/// Looks at the energy along rays from the origin, in units of kT.
class Rays {
 public:
  Rays(const Model& model, const Controls& c, double temperature)
      : model_(model), controls_(c), temperature_(temperature) {}

  /// What is not a number counts as a wall here, and is refused later if it is near.
  [[nodiscard]] std::vector<double> heights(const Points& points) const {
    std::vector<double> values = model_.energies(controls_, points);
    for (double& value : values) value = std::isnan(value) ? HUGE_VAL : value / temperature_;
    return values;
  }

  [[nodiscard]] Box box() const {
    const std::size_t axes = axes_of(model_);
    const std::vector<double> distances =
        spaced_values(1e-30 * off_centre, 1e30, axes == 1 ? 12'000 : 720, true);
    const std::vector<std::array<double, 3>> directions = ray_directions(model_);
    std::vector<std::vector<double>> rays;
    double least = HUGE_VAL;
    for (const auto& direction : directions) {
      Points points(axes, distances);
      for (std::size_t axis = 0; axis < axes; ++axis) {
        for (double& x : points[axis]) x *= direction[axis];
      }
      rays.push_back(heights(points));
      require_to_rise(rays.back(), direction);
      least = std::min(least, std::ranges::min(rays.back()));
    }
    if (least == HUGE_VAL)
      throw InputError(
          "the potential is not finite anywhere. Look for a division by zero, or the root or "
          "logarithm of a negative number.");
    double reach = 0;
    for (const std::vector<double>& ray : rays) {
      for (std::size_t i = 1; i + 1 < ray.size(); ++i) {
        if (least_near(ray, i) <= least + highest_energy)
          reach = std::max(reach, 2.2 * distances[i + 1]);
      }
    }
    if (axes > 1) require_no_valley(1e4 * reach, least);
    return Box(axes, {model_.symmetric() ? 0 : -reach, reach});
  }

 private:
  /// Over the last ten decades in which it is finite, the energy must rise so fast that all the
  /// moments that a run needs exist.
  void require_to_rise(const std::vector<double>& ray,
                       const std::array<double, 3>& direction) const {
    const auto wall = std::find_if(ray.rbegin(), ray.rend(), [](double u) { return u < HUGE_VAL; });
    if (wall == ray.rend()) return;
    const auto last = static_cast<std::size_t>(ray.rend() - wall) - 1;
    const double rise = ray[last] - ray[last - std::min(last, ray.size() / 6)];
    const bool falls_away = ray[last] < -1e200;
    if (falls_away || (wall == ray.rbegin() && !(rise > 12 * std::log(1e10))))
      refuse_as_open(model_, describe_direction(model_, direction));
  }

  /// A valley may lead out between the rays. It shows as a low place on the sides of a large box.
  void require_no_valley(double reach, double least) const {
    for (std::size_t side = 0; side < 2 * model_.dimension(); ++side) {
      Lattice face{std::vector(model_.dimension(), Lattice::Axis{{-reach, reach}, 32})};
      const double place = side % 2 == 0 ? reach : -reach;
      face.axes[side / 2] = {{place, place}, 1};
      for (int zoom = 0; zoom < 10; ++zoom) {
        const std::vector<double> values = heights(face.points(off_centre));
        const auto lowest = std::ranges::min_element(values);
        const std::array<std::size_t, 3> index =
            face.indices(static_cast<std::size_t>(lowest - values.begin()));
        std::array<double, 3> direction{};
        for (std::size_t axis = 0; axis < face.axes.size(); ++axis) {
          Lattice::Axis& along = face.axes[axis];
          const auto cell = static_cast<double>(index[axis]);
          along.span = {along.at(cell - 1), along.at(cell + 2)};
          direction[axis] = std::round(1e3 * along.span.middle() / reach) / 1e3;
        }
        if (*lowest < least + highest_energy)
          refuse_as_open(model_, describe_direction(model_, direction));
      }
    }
  }

  /// How low the energy may be beside a sample. Only a dip can hide a well between the samples.
  static double least_near(const std::vector<double>& ray, std::size_t i) {
    const auto [lower, higher] = std::minmax(ray[i - 1], ray[i + 1]);
    return lower < ray[i] || higher == HUGE_VAL ? ray[i] : ray[i] - (higher - lower) / 4;
  }

  const Model& model_;
  const Controls& controls_;
  double temperature_;
};

}  // namespace

Box confining_box(const Model& model, const Controls& c, double temperature) {
  return Rays(model, c, temperature).box();
}

std::string advice_on_walls(const Model& model) {
  return fmt::format(
      "Add a wall that rises without end, as in '+ wall*{}^4' with a small positive 'wall' in "
      "'initial'.",
      model.dimension() == 1 ? 'x' : 'r');
}

}  // namespace tumble
