// Whether two meshes agree on the shares of the wells in a steady state of swimmers. A mesh that
// does not resolve a barrier can leave the well behind it empty, and so can the next finer one.
// They then agree in the L1 norm, but not on the ratio of what is left in that well.
#pragma once

#include <span>
#include <vector>

#include "parallel/communicator.hpp"
#include "scales/steady_scales.hpp"

namespace tumble {

class WellShares {
 public:
  /// Takes the wells within a mesh. It keeps none if there is only one, or if the particles rest.
  WellShares(const SteadyScales& scales, const Controls& c, const Box& mesh);

  [[nodiscard]] const std::vector<Well>& wells() const { return wells_; }

  /// About the probability in each well, given the probability in each cell of this rank.
  [[nodiscard]] std::vector<double> of(const Points& points, std::span<const double> masses,
                                       double cell_volume, const Communicator& ranks = {}) const;

  /// The most probability that may be missing from the wells on which two meshes disagree.
  [[nodiscard]] double hidden(std::span<const double> first, std::span<const double> second) const;

 private:
  std::vector<Well> wells_;
};

/// Falls smoothly from 1 at the bottom of the well to 0 at the edge of its floor.
double nearness(const Well& well, const Points& points, std::size_t index);

}  // namespace tumble
