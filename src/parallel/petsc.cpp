#include "parallel/petsc.hpp"

#include <new>
#include <stdexcept>
#include <string>
#include <utility>

#include "numerics/error.hpp"

namespace tumble {
namespace {

std::string last_message;
std::exception_ptr deferred;
std::size_t errors_thrown = 0;

PetscErrorCode keep_message(MPI_Comm /*ranks*/, int /*line*/, const char* /*function*/,
                            const char* /*file*/, PetscErrorCode code, PetscErrorType type,
                            const char* message, void* /*context*/) {
  if (type == PETSC_ERROR_INITIAL && message != nullptr) last_message = message;
  return code;
}

}  // namespace

void quieten_petsc_errors() { check(PetscPushErrorHandler(keep_message, nullptr)); }

PetscErrorCode defer_exception(std::exception_ptr exception) {
  deferred = std::move(exception);
  return PETSC_ERR_USER;
}

void check(PetscErrorCode code) {
  if (code == petsc_success) return;
  if (deferred) std::rethrow_exception(std::exchange(deferred, nullptr));
  ++errors_thrown;
  if (code == PETSC_ERR_MEM) throw std::bad_alloc();
  const std::string message = "PETSc: " + std::exchange(last_message, "an unknown error");
  if (code == PETSC_ERR_ARG_UNKNOWN_TYPE) {
    throw UsageError(message + ". Check the options after '--'.");
  }
  throw std::runtime_error(message);
}

std::size_t petsc_error_count() { return errors_thrown; }

bool has_petsc_option(const char* name) {
  PetscBool given = PETSC_FALSE;
  check(PetscOptionsHasName(nullptr, nullptr, name, &given));
  return given == PETSC_TRUE;
}

void finish_assembly(Mat matrix) {
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

}  // namespace tumble
