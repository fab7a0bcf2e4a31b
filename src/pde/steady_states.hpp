// The steady states from which the PDE starts, and to which it measures distances.
#pragma once

#include <vector>

#include "parallel/communicator.hpp"
#include "pde/refinement.hpp"
#include "pde/scheme.hpp"

namespace tumble {

/// It serves all protocols of one transition and one output grid, and works each state out once.
/// All ranks make the same calls. If one is Interrupted, all are.
class SteadyStates {
 public:
  SteadyStates(const Communicator& ranks, const Transition& transition, const Grid& output,
               const MeshChoice& choice = {});

  /// The state of a scheme of that resolution, when its mesh spans this extent.
  std::vector<double> on_mesh(const Controls& controls, const Scheme& scheme,
                              const Resolution& resolution, const Extent& extent);

  /// In a potential, the target's state on a mesh of its own.
  const Refinement::Steady& refined_target();

  const Grid& target_grid() { return target_view().grid; }

  /// On that grid. Where there is no closed form, it is found by the given scheme, unless it has a
  /// mesh of its own.
  std::vector<double> target_density(const Controls& target, const Scheme& scheme,
                                     const Resolution& resolution);

 private:
  const TargetView& target_view();

  struct Known {
    Controls controls;
    Resolution resolution;
    double half_width;
    std::vector<double> state;
  };

  Communicator ranks_;

  Transition transition_;
  Grid output_;
  MeshChoice choice_;
  std::optional<TargetView> target_view_;
  std::optional<Refinement::Steady> refined_target_;
  std::vector<Known> known_;
  std::vector<double> exact_target_;
};

/// A steady state from which particles can be drawn, and about its L1 error if that is noticeable.
struct SteadyHistogram {
  Histogram histogram;
  double error;
};

/// The PDE's steady state in a potential, on one rank: the law of the place and the propulsion, as
/// `Scheme::joint_distribution` gives it.
SteadyHistogram initial_distribution(const Envelope& envelope, const MeshChoice& choice);

}  // namespace tumble
