#include "scales/boltzmann.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <utility>

#include "numerics/error.hpp"

namespace tumble {

BoltzmannSampler::BoltzmannSampler(const Model& model, const Controls& c, double temperature)
    : BoltzmannSampler(model, c, temperature, Landscape(model, c, temperature).support()) {}

BoltzmannSampler::BoltzmannSampler(const Model& model, const Controls& c, double temperature,
                                   const Box& support)
    : model_(model),
      temperature_(temperature),
      bounds_(model, c, temperature, std::ranges::max(support, {}, &Range::width).width(), true),
      cells_(make_cells({support})) {
  for (int round = 0; refine(round < 500 && cells_.size() < 100'000);) ++round;
}

std::vector<double> BoltzmannSampler::heights_at(const Points& points) const {
  std::vector<double> heights = bounds_.energies(points);
  for (std::size_t i = 0; i < heights.size(); ++i)
    heights[i] = heights[i] / temperature_ - log_room(points[0][i]);
  return heights;
}

double BoltzmannSampler::log_room(double r) const {
  return model_.symmetric() ? static_cast<double>(model_.dimension() - 1) * std::log(r) : 0;
}

/// A cell that has no lower bound is halved at once, until it is small enough for samples to give
/// one.
std::vector<BoltzmannSampler::Cell> BoltzmannSampler::make_cells(std::vector<Box> boxes) const {
  std::vector<Cell> made;
  while (!boxes.empty()) {
    for (const EnergyCell& cell : bounds_.cells(std::exchange(boxes, {}))) {
      if (cell.energies.min == -HUGE_VAL && !bounds_.is_small(cell.box)) {
        for (Box& half : cell.halves()) boxes.push_back(std::move(half));
        continue;
      }
      double log_volume = 0;
      for (const Range& span : cell.box) log_volume += std::log(span.width());
      made.push_back({cell,
                      {cell.energies.min / temperature_ - log_room(cell.box[0].max),
                       cell.energies.max / temperature_ - log_room(cell.box[0].min)},
                      log_volume});
    }
  }
  return made;
}

/// Sums up the cells. If they would waste many attempts, and it may, it halves those that waste the
/// most, and returns true.
bool BoltzmannSampler::refine(bool may) {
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
  std::vector<Cell> kept;
  std::vector<Box> halves;
  for (std::size_t i = 0; i < wastes.size(); ++i) {
    const bool may_be_deeper = far_off && cells_[i].heights.min < lowest - 8;
    if (!may_be_deeper && wastes[i] < 0.5 * waste / static_cast<double>(wastes.size())) {
      kept.push_back(std::move(cells_[i]));
      continue;
    }
    for (Box& half : cells_[i].halves()) halves.push_back(std::move(half));
  }
  cells_ = make_cells(std::move(halves));
  std::ranges::move(kept, std::back_inserter(cells_));
  return true;
}

Points BoltzmannSampler::draw(std::size_t count, const Chances& chances) const {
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
