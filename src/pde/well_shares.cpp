#include "pde/well_shares.hpp"

#include <algorithm>
#include <cmath>

namespace tumble {
namespace {

/// Two shares agree if their relative difference is below this. On a mesh that resolves a well, the
/// sums over its cells are good to about a third of that.
constexpr double agreeing_ratio = 0.05;

/// A probability below this may be lost to rounding.
constexpr double least_share = 1e-14;

}  // namespace

WellShares::WellShares(const SteadyScales& scales, const Controls& c, const Box& mesh) {
  if (c[speed] == 0) return;
  wells_ = scales.wells();
  std::erase_if(wells_, [&](const Well& well) { return !contains(mesh, well.place); });
  if (wells_.size() == 1) wells_.clear();
}

double nearness(const Well& well, const Points& points, std::size_t index) {
  double distance = 0;  // in the L1 norm, whose ball no straight wall can cut between the axes
  for (std::size_t axis = 0; axis < points.size(); ++axis) {
    const double offset = points[axis][index] - well.place[axis];
    distance +=
        offset / ((offset < 0 ? well.floor[axis].min : well.floor[axis].max) - well.place[axis]);
  }
  return distance < 1 ? square(1 - square(distance)) : 0;
}

/// Each is a weighted mean of the density, times the volume of the well's floor. So it depends
/// little on where the cells lie.
std::vector<double> WellShares::of(const Points& points, std::span<const double> masses,
                                   double cell_volume, const Communicator& ranks) const {
  std::vector<double> sums(2 * wells_.size());
  for (std::size_t n = 0; n < wells_.size(); ++n) {
    for (std::size_t i = 0; i < masses.size(); ++i) {
      const double weight = nearness(wells_[n], points, i);
      sums[2 * n] += weight * masses[i];
      sums[2 * n + 1] += weight * cell_volume;
    }
  }
  if (!sums.empty()) ranks.sum(sums);
  std::vector<double> shares;
  for (std::size_t n = 0; n < wells_.size(); ++n) {
    double& share = shares.emplace_back(sums[2 * n] / sums[2 * n + 1]);
    for (const Range& span : wells_[n].floor) share *= span.width();
  }
  return shares;
}

/// In a well that is not resolved, the density found may be only that at its rim. Swimmers leave a
/// well at least as easily as particles at rest do. So its true share is larger by no more than
/// Boltzmann's factor of its depth.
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
