#include "pde/well_shares.hpp"

#include <algorithm>
#include <cmath>

#include "model/landscape.hpp"

namespace tumble {
namespace {

/// The sums over a well's cells are good to about a third of this.
constexpr double agreeing_ratio = 0.03;

/// A probability below this may be lost to rounding.
constexpr double least_share = 1e-14;

}  // namespace

WellShares::WellShares(const Model& model, const Controls& c, const Box& mesh) {
  if (model.potential() == nullptr || c[speed] == 0) return;
  wells_ = Landscape(model, c, c[diffusivity] / model.mobility).wells().found;
  std::erase_if(wells_, [&](const Well& well) { return !contains(mesh, well.place); });
  if (wells_.size() == 1) wells_.clear();
}

double nearness(const Well& well, const Points& points, std::size_t index) {
  double distance2 = 0;
  for (std::size_t axis = 0; axis < points.size(); ++axis)
    distance2 += square((points[axis][index] - well.place[axis]) / (2 * well.widths[axis]));
  return distance2 < 1 ? square(1 - distance2) : 0;
}

std::vector<double> WellShares::of(const Points& points, std::span<const double> masses) const {
  std::vector<double> shares;
  for (const Well& well : wells_) {
    double& share = shares.emplace_back(0);
    for (std::size_t i = 0; i < masses.size(); ++i) share += masses[i] * nearness(well, points, i);
  }
  return shares;
}

/// What is found in such a well may be no more than the density at its rim. Swimmers leave a well
/// at least as easily as particles at rest do, so Boltzmann's factor of its depth bounds the truth.
double WellShares::hidden(std::span<const double> first, std::span<const double> second) const {
  double sum = 0;
  for (std::size_t i = 0; i < wells_.size(); ++i) {
    if (std::abs(first[i] - second[i]) < agreeing_ratio * first[i]) continue;
    sum += std::max({std::abs(first[i]), std::abs(second[i]), least_share}) *
           std::exp(wells_[i].depth);
  }
  return sum < 1 ? sum : 1;
}

}  // namespace tumble
