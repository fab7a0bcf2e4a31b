#include "model/boltzmann.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/error.hpp"

namespace tumble {

BoltzmannLaw::BoltzmannLaw(const Model& model, const Controls& c, double temperature)
    : model_(model), controls_(c), temperature_(temperature) {
  model.potential()->programs().energy.find_coefficients(c.values, energy_coefficients_);
  model.potential()->programs().gradient.find_coefficients(c.values, gradient_coefficients_);
  Box box = low_ground(model, c, temperature);
  for (Range& span : box)
    span = {model.symmetric() ? 0 : span.min - 0.93 * span.width(), span.max + span.width()};
  cells_ = {make_cell(box)};
  for (int round = 0; refine(round < 500 && cells_.size() < 100'000);) ++round;
}

/// What is not a number counts as a wall.
std::vector<double> BoltzmannLaw::heights_at(const Points& points) const {
  std::vector<double> heights = model_.energies(controls_, points);
  for (std::size_t i = 0; i < heights.size(); ++i)
    heights[i] =
        std::isnan(heights[i]) ? HUGE_VAL : heights[i] / temperature_ - log_room(points[0][i]);
  return heights;
}

double BoltzmannLaw::log_room(double r) const {
  return model_.symmetric() ? static_cast<double>(model_.dimension() - 1) * std::log(r) : 0;
}

/// The bounds by the formula itself, and those by its slope from the middle, which in a small cell
/// are closer. Where a 0/0 leaves none, samples stand in for them.
BoltzmannLaw::Cell BoltzmannLaw::make_cell(const Box& box) const {
  const PotentialTrap::Programs& programs = model_.potential()->programs();
  const std::vector<Range> slopes = programs.gradient.enclose(gradient_coefficients_, box);
  Cell cell{box, {}};
  Box middle;
  std::vector<std::pair<double, double>> rises;
  double rise = 0;
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    cell.log_volume += std::log(box[axis].width());
    middle.push_back({box[axis].middle(), box[axis].middle()});
    rises.emplace_back(std::max(-slopes[axis].min, slopes[axis].max) * box[axis].width() / 2,
                       box[axis].width());
    rise += rises.back().first;
  }
  cell.steepest = static_cast<std::size_t>(std::ranges::max_element(rises) - rises.begin());

  const Range whole = programs.energy.enclose(energy_coefficients_, box)[0];
  const Range at_middle = programs.energy.enclose(energy_coefficients_, middle)[0];
  cell.heights = {std::max(whole.min, at_middle.min - rise) / temperature_ - log_room(box[0].max),
                  std::min(whole.max, at_middle.max + rise) / temperature_ - log_room(box[0].min)};
  if (cell.heights.min > -HUGE_VAL) return cell;
  Lattice samples;
  for (const Range& span : box) samples.axes.push_back({span, 4});
  const auto [least, most] = std::ranges::minmax(heights_at(samples.points(off_centre)));
  cell.heights = {least - std::min(50.0, most - least), most};
  return cell;
}

/// Sums up the cells. If they would waste many attempts, and it may, it halves those that waste the
/// most, and returns true.
bool BoltzmannLaw::refine(bool may) {
  double largest = -HUGE_VAL;
  for (const Cell& cell : cells_) largest = std::max(largest, cell.log_volume - cell.heights.min);
  std::vector<double> wastes;
  cumulative_.clear();
  for (const Cell& cell : cells_) {
    const double bound = std::exp(cell.log_volume - cell.heights.min - largest);
    wastes.push_back(bound - std::exp(cell.log_volume - cell.heights.max - largest));
    cumulative_.push_back((cumulative_.empty() ? 0 : cumulative_.back()) + bound);
  }
  const double waste = std::accumulate(wastes.begin(), wastes.end(), 0.0);
  if (!may || waste < 0.8 * cumulative_.back()) return false;
  // While the bounds are far off, they differ by many orders, and all that may matter are halved.
  const bool far_off = waste > 0.999 * cumulative_.back();
  const double lowest =
      std::ranges::min(cells_, {}, [](const Cell& cell) { return cell.heights.max; }).heights.max;
  for (std::size_t i = 0; i < wastes.size(); ++i) {
    const bool may_be_deeper = far_off && cells_[i].heights.min < lowest - 8;
    if (!may_be_deeper && wastes[i] < 0.5 * waste / static_cast<double>(wastes.size())) continue;
    const std::size_t axis = cells_[i].steepest;
    std::array halves{cells_[i].box, cells_[i].box};
    halves[0][axis].max = halves[1][axis].min = cells_[i].box[axis].middle();
    cells_[i] = make_cell(halves[0]);
    cells_.push_back(make_cell(halves[1]));
  }
  return true;
}

Points BoltzmannLaw::draw(std::size_t count, const Chances& chances) const {
  Points points(cells_[0].box.size(), std::vector<double>(count));
  std::vector<std::size_t> waiting(count);
  std::iota(waiting.begin(), waiting.end(), 0);
  for (std::size_t attempt = 0; !waiting.empty(); ++attempt) {
    if (attempt == 20'000)
      throw InputError(
          "the potential is too intricate to draw a start from. Write it with fewer terms that "
          "cancel, or make it smoother.");
    const std::vector<std::array<double, 5>> uniform = chances(attempt);
    Points tried(points.size());
    std::vector<double> floors;
    for (const std::size_t i : waiting) {
      const Cell& cell = cells_[std::upper_bound(cumulative_.begin(), cumulative_.end() - 1,
                                                 uniform[i][4] * cumulative_.back()) -
                                cumulative_.begin()];
      for (std::size_t axis = 0; axis < points.size(); ++axis) {
        points[axis][i] = cell.box[axis].min + uniform[i][axis] * cell.box[axis].width();
        tried[axis].push_back(points[axis][i]);
      }
      floors.push_back(cell.heights.min);
    }
    const std::vector<double> heights = heights_at(tried);
    std::size_t left = 0;
    for (std::size_t n = 0; n < waiting.size(); ++n) {
      if (!(uniform[waiting[n]][3] < std::exp(floors[n] - heights[n])))
        waiting[left++] = waiting[n];
    }
    waiting.resize(left);
  }
  return points;
}

}  // namespace tumble
