// A preconditioner for the implicit stages and the steady states in the plane, by PETSc's PCMG.
#pragma once

#include <petscksp.h>

#include <array>
#include <deque>

#include "model/model.hpp"
#include "parallel/petsc.hpp"
#include "pde/equations.hpp"
#include "pde/plane/mesh.hpp"

namespace tumble {

/// On each level it has the fluxes of Scharfetter and Gummel, of second order. They make a Markov
/// chain, whose incomplete factors are stable and which keeps a barrier's height on coarse cells.
/// Options take the prefix -plane_. All ranks make the same calls.
class Multigrid {
 public:
  struct Problem {
    Instant instant;
    double shift;
    std::array<double, 2> caps;  ///< of the drift
    double unit;                 ///< a rate, so that the entries do not depend on the deck's units
  };

  Multigrid(const PlaneTeam& team, const Model& model, const PlaneMesh& mesh,
            const Problem& problem);

  [[nodiscard]] double shift() const { return problem_.shift; }
  [[nodiscard]] const Instant& instant() const { return problem_.instant; }

  /// About the inverse of shift * I - d(rate)/d(state).
  void apply(Vec residual, Vec correction) const;

 private:
  Problem problem_;
  std::deque<PetscOwner<Mat, MatDestroy>> matrices_;
  PetscOwner<PC, PCDestroy> cycle_;
};

}  // namespace tumble
