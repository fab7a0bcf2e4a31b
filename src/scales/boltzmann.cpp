#include "scales/boltzmann.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <utility>

#include "numerics/error.hpp"
#include "scales/landscape/landscape.hpp"

namespace tumble {
namespace {

/// Cells are halved until at most this share of the attempts can be rejected. A lower share would
/// save attempts, but take more cells.
constexpr double tolerated_rejection = 0.8;

/// Above this share the bounds are far off, and differ between cells by many orders of magnitude.
/// Then every cell is halved that may go more than `possibly_deeper` kT below the best known one.
constexpr double hopeless_rejection = 0.999;
constexpr double possibly_deeper = 8;

// These limit the time that is spent on a formula whose bounds never become close.
constexpr int most_refinements = 500;
constexpr std::size_t most_sampler_cells = 100'000;
constexpr std::size_t most_attempts = 20'000;

}  // namespace

BoltzmannSampler::BoltzmannSampler(const Model& model, const Controls& c, double temperature)
    : BoltzmannSampler(model, c, temperature, Landscape(model, c, temperature).support()) {}

BoltzmannSampler::BoltzmannSampler(const Model& model, const Controls& c, double temperature,
                                   const Box& support)
    : bounds_(model, c, temperature, support), cells_(make_cells({support})) {
  for (int pass = 0; refine(pass < most_refinements && cells_.size() < most_sampler_cells);) ++pass;
}

double BoltzmannSampler::height_of(double energy, double r) const {
  return energy / bounds_.temperature() - bounds_.coordinates().log_jacobian(r);
}

/// A cell that has no lower bound is halved at once, until it is small enough for samples to give
/// one.
std::vector<BoltzmannSampler::Cell> BoltzmannSampler::make_cells(std::vector<Box> boxes) const {
  std::vector<Cell> made;
  while (!boxes.empty()) {
    for (const EnergyCell& cell : bounds_.cells(std::exchange(boxes, {}))) {
      if (cell.energies.min == -HUGE_VAL && !bounds_.is_small(cell.box)) {
        cell.add_halves_to(boxes);
        continue;
      }
      double log_volume = 0;
      for (const Range& span : cell.box) log_volume += std::log(span.width());
      const Range heights{height_of(cell.energies.min, cell.box[0].max),
                          height_of(cell.energies.max, cell.box[0].min)};
      made.push_back({cell, heights, log_volume});
    }
  }
  return made;
}

/// Sums the cells' bounds. If they would waste too many attempts, it halves the cells that waste
/// the most, and returns true.
bool BoltzmannSampler::refine(bool may_halve) {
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
  if (!may_halve || waste < tolerated_rejection * cumulative_.back()) return false;
  const bool far_off = waste > hopeless_rejection * cumulative_.back();
  const double lowest =
      std::ranges::min(cells_, {}, [](const Cell& cell) { return cell.heights.max; }).heights.max;
  std::vector<Cell> kept;
  std::vector<Box> halves;
  for (std::size_t i = 0; i < wastes.size(); ++i) {
    const bool may_be_deeper = far_off && cells_[i].heights.min < lowest - possibly_deeper;
    if (!may_be_deeper && wastes[i] < 0.5 * waste / static_cast<double>(wastes.size())) {
      kept.push_back(std::move(cells_[i]));
    } else {
      cells_[i].add_halves_to(halves);
    }
  }
  cells_ = make_cells(std::move(halves));
  std::ranges::move(kept, std::back_inserter(cells_));
  return true;
}

Points BoltzmannSampler::draw(std::size_t count, const Variates& variates) const {
  Points points(cells_[0].box.size(), std::vector<double>(count));
  std::vector<std::size_t> waiting(count);
  std::iota(waiting.begin(), waiting.end(), 0);
  for (std::size_t attempt = 0; !waiting.empty(); ++attempt) {
    if (attempt == most_attempts)
      throw InputError(
          "the potential is too intricate to draw a start from. Write it with fewer terms that "
          "cancel, or make it smoother.");
    const std::vector<std::array<double, 5>> uniform = variates(attempt);
    Points tried(points.size());
    std::vector<double> floors;
    for (const std::size_t i : waiting) {
      const double mass = uniform[i][4] * cumulative_.back();
      const auto chosen = std::upper_bound(cumulative_.begin(), cumulative_.end() - 1, mass);
      const Cell& cell = cells_[chosen - cumulative_.begin()];
      for (std::size_t axis = 0; axis < points.size(); ++axis) {
        points[axis][i] = cell.box[axis].min + uniform[i][axis] * cell.box[axis].width();
        tried[axis].push_back(points[axis][i]);
      }
      floors.push_back(cell.heights.min);
    }
    const std::vector<double> energies = bounds_.energies(tried);
    std::size_t left = 0;
    for (std::size_t n = 0; n < waiting.size(); ++n) {
      const double height = height_of(energies[n], tried[0][n]);
      if (!(uniform[waiting[n]][3] < std::exp(floors[n] - height))) waiting[left++] = waiting[n];
    }
    waiting.resize(left);
  }
  return points;
}

}  // namespace tumble
