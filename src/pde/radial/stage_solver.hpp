// The matrix of an implicit stage of the radial PDE, and its preconditioner, as PETSc objects.
#pragma once

#include <petscksp.h>

#include <optional>

#include "parallel/petsc.hpp"
#include "pde/axis/scheme.hpp"
#include "pde/radial/mode_equations.hpp"
#include "pde/stage_shell.hpp"

namespace tumble {

/// The matrix changes at every stage, and its factors cost as much as dozens of solves. So those of
/// an earlier stage precondition GMRES, until the extra iterations have cost as much as new ones.
class StageSolver {
 public:
  StageSolver(std::size_t cells, std::size_t most_modes)
      : cells_(cells), size_(cells * most_modes), assembled_(options_need_a_matrix()) {}

  void choose_solvers(KSP krylov, double tolerance);
  Mat create_matrix();

  /// Only the first `modes` are in use. The rows of the others have just the shift on the diagonal.
  void set_stage(const ModeEquations& equations, std::size_t modes, double shift);

 private:
  void set_tolerance();
  void assemble();
  void multiply(std::span<const double> x, std::span<double> y) const;
  void precondition(std::span<const double> b, std::span<double> x);

  std::size_t cells_;
  std::size_t size_;
  bool assembled_;        ///< whether PETSc gets a matrix with entries, and solves by itself
  KSP krylov_ = nullptr;  ///< the stepper's solver; null if its tolerance must stay as it is
  double tolerance_ = 0;
  std::optional<ModeEquations> equations_;
  std::size_t modes_ = 0;
  double shift_ = 0;
  BlockTridiagonal factors_;
  double factored_shift_ = 0;
  bool stale_ = true;
  std::size_t solves_in_stage_ = 0;
  std::size_t extra_solves_ = 0;
  PetscOwner<Mat, MatDestroy> matrix_;  ///< if assembled
  StageShell shell_{on_entries(&StageSolver::multiply, this),
                    on_entries(&StageSolver::precondition, this)};
};

}  // namespace tumble
