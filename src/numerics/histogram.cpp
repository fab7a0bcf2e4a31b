#include "numerics/histogram.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace tumble {

std::size_t Lattice::size() const {
  std::size_t product = 1;
  for (const Axis& axis : axes) product *= axis.cells;
  return product;
}

std::array<std::size_t, 3> Lattice::indices(std::size_t cell) const {
  std::array<std::size_t, 3> index{};
  for (std::size_t axis = axes.size(); axis-- > 0; cell /= axes[axis].cells)
    index[axis] = cell % axes[axis].cells;
  return index;
}

Points Lattice::points(double fraction) const {
  Points all(axes.size(), std::vector<double>(size()));
  for (std::size_t cell = 0; cell < all[0].size(); ++cell) {
    const std::array<std::size_t, 3> index = indices(cell);
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      all[axis][cell] = axes[axis].at(static_cast<double>(index[axis]) + fraction);
  }
  return all;
}

Lattice lattice_of(const Grid& grid) {
  Lattice lattice;
  for (const Grid& axis : grid.axes()) lattice.axes.push_back({axis.span(), axis.cells});
  return lattice;
}

Histogram::Histogram(Lattice lattice, std::vector<double> weights)
    : lattice_(std::move(lattice)), cumulative_(std::move(weights)) {
  std::partial_sum(cumulative_.begin(), cumulative_.end(), cumulative_.begin());
}

std::array<double, 3> Histogram::draw(double for_cell, const std::array<double, 3>& within) const {
  const auto cell =
      std::upper_bound(cumulative_.begin(), cumulative_.end() - 1, for_cell * cumulative_.back());
  const std::array<std::size_t, 3> index =
      lattice_.indices(static_cast<std::size_t>(cell - cumulative_.begin()));
  std::array<double, 3> point{};
  for (std::size_t axis = 0; axis < lattice_.axes.size(); ++axis)
    point[axis] = lattice_.axes[axis].at(static_cast<double>(index[axis]) + within[axis]);
  return point;
}

}  // namespace tumble
