// The matrix of an implicit stage and its preconditioner, as PETSc objects that call functions.
#pragma once

#include <petscpc.h>

#include <functional>
#include <utility>

#include "parallel/petsc.hpp"

namespace tumble {

/// From 3.20 on, PETSc's stepper scales the matrix by 2e-16 to find a first slope. The
/// preconditioner must follow, or the residual would seem to be nil and the slope stay wrong.
/// Any other change that PETSc tries on the matrix is an error. PETSc holds pointers to the shell,
/// whose `PetscOwner` keeps it from being copied or moved.
class StageShell {
 public:
  using Map = std::function<void(Vec from, Vec to)>;

  /// `solve` is the inverse of `multiply`, or an approximation to it.
  StageShell(Map multiply, Map solve) : multiply_(std::move(multiply)), solve_(std::move(solve)) {}

  Mat create_matrix(MPI_Comm ranks, std::size_t own_rows);
  void precondition(PC preconditioner, const char* name);

  /// Tells PETSc that the functions stand for a new matrix, which it has not scaled yet.
  void renew();

 private:
  Map multiply_;
  Map solve_;
  double scale_ = 1;
  PetscOwner<Mat, MatDestroy> matrix_;
};

/// A `Map` from a method that takes this rank's entries of the two vectors.
template <typename Method, typename Owner>
StageShell::Map on_entries(Method method, Owner* owner) {
  return [=](Vec from, Vec to) {
    (owner->*method)(Entries<const double>(from).values(), Entries<double>(to).values());
  };
}

}  // namespace tumble
