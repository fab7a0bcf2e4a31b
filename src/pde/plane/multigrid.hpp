// A geometric multigrid preconditioner for the implicit stages and the steady states in the plane,
// through PETSc's PCMG. It coarsens by aggregation, and smooths with incomplete LU factors.
#pragma once

#include <petscksp.h>

#include <array>
#include <deque>

#include "model/model.hpp"
#include "parallel/petsc.hpp"
#include "pde/equations.hpp"
#include "pde/mesh.hpp"

namespace tumble {

/// Each level has the second-order Scharfetter-Gummel fluxes. Their matrix generates a Markov
/// chain, so its incomplete factors are stable, and they keep a barrier's height on coarse cells.
/// Options take the prefix -plane_. All ranks make the same calls.
class Multigrid {
 public:
  struct Problem {
    Instant instant;
    double shift;
    std::array<double, 2> caps;  ///< of the drift
    double unit;                 ///< a rate, so that the entries do not depend on the deck's units
  };

  Multigrid(const PdeTeam& team, const Model& model, const PlaneMesh& mesh, const Problem& problem);

  [[nodiscard]] double shift() const { return problem_.shift; }
  [[nodiscard]] const Instant& instant() const { return problem_.instant; }

  /// Applies one cycle, which approximates the inverse of shift * I - d(rate)/d(state).
  void apply(Vec residual, Vec correction) const;

 private:
  Problem problem_;
  std::deque<PetscOwner<Mat, MatDestroy>> matrices_;
  PetscOwner<PC, PCDestroy> cycle_;
};

}  // namespace tumble
