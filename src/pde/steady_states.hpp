// The steady states from which the PDE starts, and to which it measures distances.
#pragma once

#include <vector>

#include "parallel/communicator.hpp"
#include "pde/scheme.hpp"

namespace tumble {

/// It serves all protocols of one transition and one output grid, and works each state out once.
/// All ranks make the same calls. If one is Interrupted, all are.
class SteadyStates {
 public:
  SteadyStates(const Communicator& ranks, const Transition& transition, const Grid& output);

  /// The state of a scheme of that resolution, when its mesh spans this extent.
  std::vector<double> on_mesh(const Controls& controls, const Scheme& scheme,
                              const Resolution& resolution, const Extent& extent);

  [[nodiscard]] const Grid& target_grid() const { return target_view_.grid; }

  /// On that grid. Where there is no closed form, it is found by the given scheme.
  std::vector<double> target_density(const Controls& target, const Scheme& scheme,
                                     const Resolution& resolution);

 private:
  struct Known {
    Controls controls;
    Resolution resolution;
    double half_width;
    std::vector<double> state;
  };

  Communicator ranks_;
  Model model_;
  TargetView target_view_;
  std::vector<Known> known_;
  std::vector<double> exact_target_;
};

}  // namespace tumble
