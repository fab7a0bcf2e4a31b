#include "pde/stage_shell.hpp"

namespace tumble {
namespace {

/// PETSc takes every operation as one type of function, and which type depends on its version.
template <typename Function>
void set_shell_operation(Mat matrix, MatOperation operation, Function* function) {
  const auto set = [&]<typename Any>(PetscErrorCode (*setter)(Mat, MatOperation, Any*)) {
    check(
        setter(matrix, operation, reinterpret_cast<Any*>(reinterpret_cast<void (*)()>(function))));
  };
  set(MatShellSetOperation);
}

StageShell& shell_of(Mat matrix) {
  void* context = nullptr;
  check(MatShellGetContext(matrix, &context));
  return *static_cast<StageShell*>(context);
}

}  // namespace

Mat StageShell::create_matrix(MPI_Comm ranks, std::size_t own_rows) {
  const auto multiply = [](Mat matrix, Vec x, Vec y) {
    return petsc_callback([&] {
      const StageShell& self = shell_of(matrix);
      self.multiply_(x, y);
      if (self.scale_ != 1) check(VecScale(y, self.scale_));
    });
  };
  const auto scale = [](Mat matrix, PetscScalar factor) {
    return petsc_callback([&] { shell_of(matrix).scale_ *= factor; });
  };
  const auto rows = static_cast<PetscInt>(own_rows);
  check(
      MatCreateShell(ranks, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, this, matrix_.receive()));
  // By default a shell keeps scalings and shifts to itself, and applies them only to products.
  check(MatShellSetManageScalingShifts(matrix_));
  set_shell_operation(matrix_, MATOP_MULT, +multiply);
  set_shell_operation(matrix_, MATOP_SCALE, +scale);
  for (const MatOperation withheld : {MATOP_ZERO_ROWS, MATOP_ZERO_ROWS_COLUMNS}) {
    set_shell_operation<void()>(matrix_, withheld, nullptr);
  }
  return matrix_;
}

void StageShell::precondition(PC preconditioner, const char* name) {
  precondition_by(preconditioner, name, *this, [](StageShell& self, Vec b, Vec x) {
    self.solve_(b, x);
    if (self.scale_ != 1) check(VecScale(x, 1 / self.scale_));
  });
}

void StageShell::renew() {
  scale_ = 1;
  finish_assembly(matrix_);
}

}  // namespace tumble
