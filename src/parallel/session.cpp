#include "parallel/session.hpp"

#include <petscsys.h>

#include <string_view>
#include <utility>

#include "parallel/launch.hpp"
#include "parallel/memory.hpp"
#include "parallel/petsc.hpp"

namespace tumble {

Session::Session(std::vector<std::string> petsc_options) : arguments_(std::move(petsc_options)) {
  prepare_environment_for_mpi();
  int provided = 0;  // the thread that shows progress never calls MPI
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  count_ranks_on_node(world());

  arguments_.insert(arguments_.begin(), "tumble");
  for (std::string& argument : arguments_) argument_pointers_.push_back(argument.data());
  argument_pointers_.push_back(nullptr);
  int count = static_cast<int>(arguments_.size());
  char** values = argument_pointers_.data();
  check(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));  // we handle SIGTERM
  if (PetscInitialize(&count, &values, nullptr, nullptr) != petsc_success) {
    MPI_Abort(MPI_COMM_WORLD, 2);  // PETSc has said what is wrong with its options
  }
  quieten_petsc_errors();
}

Session::~Session() {
  static_cast<void>(PetscFinalize());
  MPI_Finalize();
}

std::vector<std::string> Session::unused_petsc_options() {
  PetscInt count = 0;
  char** names = nullptr;
  char** values = nullptr;
  check(PetscOptionsLeftGet(nullptr, &count, &names, &values));
  std::vector<std::string> unused;
  for (PetscInt i = 0; i < count; ++i) {
    const std::string_view name = names[i];
    const bool read_at_exit = name == "options_left" || name.starts_with("log_");
    if (!read_at_exit) unused.push_back(std::string("-") + names[i]);
  }
  check(PetscOptionsLeftRestore(nullptr, &count, &names, &values));
  return unused;
}

}  // namespace tumble
