#include "pde/line/band_shell.hpp"

#include "parallel/petsc.hpp"

namespace tumble {
namespace {

BandMatrix& band_of(Mat matrix) {
  void* context = nullptr;
  check(MatShellGetContext(matrix, &context));
  return *static_cast<BandMatrix*>(context);
}

PetscErrorCode multiply_band(Mat matrix, Vec x, Vec y) {
  return petsc_callback([&] {
    band_of(matrix).multiply(Entries<const double>(x).values(), Entries<double>(y).values());
  });
}

PetscErrorCode scale_band(Mat matrix, PetscScalar factor) {
  return petsc_callback([&] { band_of(matrix).scale_and_shift(factor, 0); });
}

PetscErrorCode shift_band(Mat matrix, PetscScalar shift) {
  return petsc_callback([&] { band_of(matrix).scale_and_shift(1, shift); });
}

PetscErrorCode zero_band(Mat matrix) { return scale_band(matrix, 0); }

}  // namespace

void create_band_shell(MPI_Comm rank, BandMatrix& band, Mat* matrix) {
  const auto rows = static_cast<PetscInt>(band.size());
  check(MatCreateShell(rank, rows, rows, rows, rows, &band, matrix));
  // By default a shell keeps scalings and shifts to itself, and applies them only to products.
  check(MatShellSetManageScalingShifts(*matrix));
  set_shell_operation(*matrix, MATOP_MULT, multiply_band);
  set_shell_operation(*matrix, MATOP_SCALE, scale_band);
  set_shell_operation(*matrix, MATOP_SHIFT, shift_band);
  set_shell_operation(*matrix, MATOP_ZERO_ENTRIES, zero_band);
  for (const MatOperation withheld : {MATOP_ZERO_ROWS, MATOP_ZERO_ROWS_COLUMNS}) {
    set_shell_operation<void()>(*matrix, withheld, nullptr);
  }
}

void precondition_by_band(PC preconditioner, BandMatrix& band) {
  precondition_by(preconditioner, "banded LU", band, [](BandMatrix& self, Vec b, Vec x) {
    self.solve(Entries<const double>(b).values(), Entries<double>(x).values());
  });
}

}  // namespace tumble
