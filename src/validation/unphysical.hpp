// Finds numbers that no distribution can have, such as a negative variance. They end a run.
#pragma once

#include <span>
#include <stdexcept>
#include <string>

#include "model/means.hpp"
#include "numerics/grid.hpp"

namespace tumble {

class UnphysicalResult : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What is impossible in a method's results, as in "a variance of -0.4"; empty if nothing is. The
/// density has all of the grid's values for each frame, or none.
std::string find_unphysical(const Means& means, std::span<const double> density, const Grid& grid);

}  // namespace tumble
