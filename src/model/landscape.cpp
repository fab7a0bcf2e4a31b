#include "model/landscape.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "model/regularity.hpp"
#include "numerics/error.hpp"

namespace tumble {
namespace {

constexpr double highest_energy = 36;  ///< in kT

std::size_t axes_of(const Model& model) { return model.symmetric() ? 1 : model.dimension(); }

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

/// Finds the box in which the energy is low, in units of kT.
class LowGround {
 public:
  LowGround(const Model& model, const Controls& c, double temperature)
      : model_(model), controls_(c), temperature_(temperature) {}

  /// What is not a number counts as a wall here, and is refused later if it is near.
  [[nodiscard]] std::vector<double> heights(const Points& points) const {
    std::vector<double> values = model_.energies(controls_, points);
    for (double& value : values) value = std::isnan(value) ? HUGE_VAL : value / temperature_;
    return values;
  }

  /// From rays that go out from the origin over sixty decades.
  [[nodiscard]] Box first_box() const {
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
        if (floor_near(ray, i, {1}) <= least + highest_energy)
          reach = std::max(reach, 2.2 * distances[i + 1]);
      }
    }
    if (axes > 1) require_no_valley(1e4 * reach, least);
    return Box(axes, {model_.symmetric() ? 0 : -reach, reach});
  }

  [[nodiscard]] static Lattice lattice_on(const Box& box) {
    constexpr std::array<std::size_t, 3> cells{8192, 128, 32};
    Lattice lattice;
    for (const Range& span : box) lattice.axes.push_back({span, cells[box.size() - 1]});
    return lattice;
  }

  /// Grows the box where the low ground touches its sides, or else shrinks it where that is far
  /// from them. Returns false if it fits as it is.
  bool refit(Box& box) const {
    const Lattice lattice = lattice_on(box);
    const std::vector<Range> low = low_cells(lattice);
    const auto cells = static_cast<double>(lattice.axes[0].cells);
    bool changed = false;
    for (std::size_t axis = 0; axis < box.size(); ++axis) {
      const double width = box[axis].width();
      const bool open_below = low[axis].min == 0 && !model_.symmetric();
      const bool open_above = low[axis].max == cells - 1;
      box[axis] = {box[axis].min - (open_below ? width / 2 : 0),
                   box[axis].max + (open_above ? width / 2 : 0)};
      changed = changed || open_below || open_above;
    }
    if (changed) return true;
    for (std::size_t axis = 0; axis < box.size(); ++axis) {
      const double margin = 1.5 + 0.02 * low[axis].width();
      const double first = model_.symmetric() ? 0 : low[axis].min - margin;
      const double last = low[axis].max + 1 + margin;
      if (last - first > (box.size() == 1 ? 0.9 : 0.75) * cells) continue;
      box[axis] = {lattice.axes[axis].at(first), lattice.axes[axis].at(last)};
      changed = true;
    }
    return changed;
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

  /// How low the ground may be beside a sample. Only a dip can hide a well between the samples.
  static double floor_near(const std::vector<double>& values, std::size_t i,
                           const std::vector<std::size_t>& strides) {
    double depth = 0;
    for (const std::size_t stride : strides) {
      if (i < stride || i + stride >= values.size()) return values[i];
      const auto [lower, higher] = std::minmax(values[i - stride], values[i + stride]);
      if (lower < values[i] || higher == HUGE_VAL) return values[i];
      depth += (higher - lower) / 4;
    }
    return values[i] - depth;
  }

  /// Along each axis, the numbers of the first and the last cell that are low.
  [[nodiscard]] std::vector<Range> low_cells(const Lattice& lattice) const {
    const std::vector<double> values = heights(lattice.points(off_centre));
    const double least = std::ranges::min(values);
    std::vector<std::size_t> strides{1};
    while (strides.size() < lattice.axes.size())
      strides.push_back(strides.back() * lattice.axes[0].cells);
    std::vector<Range> low(lattice.axes.size(), empty_range);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (floor_near(values, i, strides) > least + highest_energy) continue;
      for (std::size_t axis = 0; axis < low.size(); ++axis) {
        const auto index = static_cast<double>(lattice.indices(i)[axis]);
        low[axis].cover({index, index});
      }
    }
    return low;
  }

  const Model& model_;
  const Controls& controls_;
  double temperature_;
};

}  // namespace

Box low_ground(const Model& model, const Controls& c, double temperature) {
  const LowGround ground(model, c, temperature);
  Box box = ground.first_box();
  for (int rounds = 0; ground.refit(box); ++rounds) {
    const bool has_shrunk_to_a_pole = std::ranges::any_of(
        box, [](const Range& span) { return span.width() < 1e-9 * std::abs(span.max) + 1e-29; });
    if (has_shrunk_to_a_pole)
      throw InputError(
          fmt::format("the potential is not finite near {}, or has a well too narrow to resolve. "
                      "Mend it there.",
                      describe_place(model, LowGround::lattice_on(box).points(), 0)));
    if (rounds == 100) refuse_as_open(model, "");
  }
  require_regular(model, c, box);

  return box;
}

std::string describe_place(const Model& model, const Points& points, std::size_t index) {
  std::vector<std::string> parts;
  const bool is_distance = model.symmetric() && points.size() == 1;
  for (std::size_t axis = 0; axis < points.size(); ++axis)
    parts.push_back(
        fmt::format("{} = {:.4g}", is_distance ? 'r' : "xyz"[axis], points[axis][index]));
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string advice_on_walls(const Model& model) {
  return fmt::format(
      "Add a wall that rises without end, as in '+ wall*{}^4' with a small positive 'wall' in "
      "'initial'.",
      model.dimension() == 1 ? 'x' : 'r');
}

}  // namespace tumble
