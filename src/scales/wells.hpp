// The local minima of a user's potential. landscape/well_search.hpp finds them.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "scales/box.hpp"

namespace tumble {

struct Well {
  Place place;
  Place widths;       ///< along each axis, the distance within which the energy rises by kT
  double energy = 0;  ///< at its bottom

  /// In kT, an upper bound on the barrier to a lower well. It is infinite for the lowest well.
  double depth = HUGE_VAL;

  /// The box that extends along each axis as far as the energy stays within about kT of the bottom.
  Box floor = {};

  /// The box that extends by `factor` widths to each side.
  [[nodiscard]] Box surroundings(double factor) const;
};

struct Wells {
  std::vector<Well> found;
  bool complete = true;  ///< whether the search has ruled out any that lie far outside these
};

/// As "x = 1, y = 2", rounded to about a hundredth of the well's width.
std::string describe_well(const Model& model, const Well& well);

/// As "the wells near x = -1 and near x = 1".
std::string describe_wells(const Model& model, std::span<const Well> wells);

}  // namespace tumble
