// Ownership of PETSc objects, and PETSc's errors as exceptions.
#pragma once

#include <petscksp.h>

#include <exception>
#include <span>
#include <type_traits>

namespace tumble {

/// PETSC_SUCCESS, which 3.18 lacks. With strict error codes, 0 is not of the right type.
inline constexpr PetscErrorCode petsc_success{};

/// Throws with PETSc's own message if a call failed.
void check(PetscErrorCode code);

/// The value that one of PETSc's getters gives, as in `get_from(ts, TSGetTime)`.
template <typename Object, typename Value>
Value get_from(std::type_identity_t<Object> object, PetscErrorCode (*getter)(Object, Value*)) {
  Value value{};
  check(getter(object, &value));
  return value;
}

/// Makes PETSc keep an error's message for `check`, in place of printing a trace on every rank.
void quieten_petsc_errors();

/// Whether the user gave a PETSc option, such as "-pc_type".
bool has_petsc_option(const char* name);

/// Keeps an exception from a callback, to be thrown by `check` once PETSc has returned.
PetscErrorCode defer_exception(std::exception_ptr exception);

/// Runs the body of a callback. No exception may pass through PETSc's C frames.
template <typename Body>
PetscErrorCode petsc_callback(const Body& body) noexcept {
  try {
    body();
    return petsc_success;
  } catch (...) {
    return defer_exception(std::current_exception());
  }
}

/// Makes the preconditioner a PCSHELL that calls `apply(owner, b, x)`. That must be a lambda that
/// captures nothing, and the owner must outlive the preconditioner.
template <typename Owner, typename Apply>
void precondition_by(PC preconditioner, const char* name, Owner& owner, Apply /*apply*/) {
  check(PCSetType(preconditioner, PCSHELL));
  check(PCShellSetName(preconditioner, name));
  check(PCShellSetContext(preconditioner, &owner));
  check(PCShellSetApply(preconditioner, [](PC shell, Vec b, Vec x) {
    return petsc_callback([&] {
      void* context = nullptr;
      check(PCShellGetContext(shell, &context));
      Apply{}(*static_cast<Owner*>(context), b, x);
    });
  }));
}

/// Assembles the matrix. For a shell matrix, this tells PETSc that it has changed.
void finish_assembly(Mat matrix);

/// How many errors `check` has thrown so far, not counting those from our callbacks.
std::size_t petsc_error_count();

/// An object that has lived through an error of PETSc's is never destroyed. The error may have left
/// it half built, and destroying it would then crash, or wait for ranks that met no error.
template <typename Object, PetscErrorCode (*Destroy)(Object*)>
class PetscOwner {
 public:
  PetscOwner() = default;
  ~PetscOwner() {
    if (petsc_error_count() == errors_before_) static_cast<void>(Destroy(&object_));
  }
  PetscOwner(const PetscOwner&) = delete;
  PetscOwner& operator=(const PetscOwner&) = delete;

  operator Object() const { return object_; }  // NOLINT(google-explicit-constructor)

  /// Where a PETSc constructor puts the new object.
  Object* receive() { return &object_; }

 private:
  Object object_ = nullptr;
  std::size_t errors_before_ = petsc_error_count();
};

using OwnedVec = PetscOwner<Vec, VecDestroy>;

/// This rank's entries of a vector: `Entries<const double>` to read, `Entries<double>` to write.
template <typename Value>
class Entries {
 public:
  explicit Entries(Vec vector) : vector_(vector) {
    check(VecGetLocalSize(vector, &size_));
    if constexpr (std::is_const_v<Value>) {
      check(VecGetArrayRead(vector, &data_));
    } else {
      check(VecGetArray(vector, &data_));
    }
  }
  ~Entries() {
    if constexpr (std::is_const_v<Value>) {
      static_cast<void>(VecRestoreArrayRead(vector_, &data_));
    } else {
      static_cast<void>(VecRestoreArray(vector_, &data_));
    }
  }
  Entries(const Entries&) = delete;
  Entries& operator=(const Entries&) = delete;

  [[nodiscard]] std::span<Value> values() const { return {data_, static_cast<std::size_t>(size_)}; }

 private:
  Vec vector_;
  Value* data_ = nullptr;
  PetscInt size_ = 0;
};

}  // namespace tumble
