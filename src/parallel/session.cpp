#include "parallel/session.hpp"

#include <petscsys.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string_view>
#include <thread>
#include <utility>

#include "parallel/petsc.hpp"

namespace tumble {
namespace {

/// This process's rank according to its launcher, or null if it has none.
const char* launcher_rank() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (const char* rank = std::getenv(name)) return rank;
  }
  return std::getenv("SLURM_STEP_ID") != nullptr ? std::getenv("SLURM_PROCID") : nullptr;
}

/// Open MPI reads its settings from the environment. One that the user has made there, or by
/// `mpirun --mca`, is left alone.
void choose_open_mpi_defaults() {
#ifdef OMPI_MAJOR_VERSION
  const auto prefer = [](const char* name, const char* value) { setenv(name, value, 0); };
  if (launcher_rank() == nullptr) {  // a lone process needs no daemon and no network
    prefer("OMPI_MCA_ess_singleton_isolated", "1");
    prefer("OMPI_MCA_pml", "ob1");
    // Lone processes share one folder for this component's files, and the first to end removes it.
    prefer("OMPI_MCA_sharedfp", "^sm,lockedfile");
  }
  // OMPIO's vulcan hangs or corrupts data under parallel HDF5: open-mpi/ompi#12718 and
  // HDFGroup/hdf5#1227.
  if (OMPI_MAJOR_VERSION <= 5 && std::getenv("OMPI_MCA_io") == nullptr)
    prefer("OMPI_MCA_fcoll", "^vulcan");
#endif
}

}  // namespace

bool launched_as_later_rank() {
  const char* rank = launcher_rank();
  return rank != nullptr && std::string_view(rank) != "0";
}

Session::Session(std::vector<std::string> petsc_options) : arguments_(std::move(petsc_options)) {
  choose_open_mpi_defaults();
  int provided = 0;  // the thread that shows progress never calls MPI
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_dup(MPI_COMM_WORLD, &failures_);

  arguments_.insert(arguments_.begin(), "tumble");
  for (std::string& argument : arguments_) argument_pointers_.push_back(argument.data());
  argument_pointers_.push_back(nullptr);
  int count = static_cast<int>(arguments_.size());
  char** values = argument_pointers_.data();
  check(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));  // SIGTERM is ours to answer
  if (PetscInitialize(&count, &values, nullptr, nullptr) != petsc_success) {
    MPI_Abort(MPI_COMM_WORLD, 2);  // PETSc has said what is wrong with its options
  }
  quieten_petsc_errors();
}

Session::~Session() {
  static_cast<void>(PetscFinalize());
  MPI_Comm_free(&failures_);
  MPI_Finalize();
}

void Session::fail(const std::string& message, int status) {
  using Clock = std::chrono::steady_clock;
  // Later ranks are more patient, so that of several that fail the first speaks alone.
  const auto deadline = Clock::now() + std::chrono::seconds(5 + std::min(world().rank(), 20));
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(failures_, &request);
  int all_failed = 0;
  while (MPI_Test(&request, &all_failed, MPI_STATUS_IGNORE),
         all_failed == 0 && Clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  if (all_failed == 0 || world().is_root()) std::fprintf(stderr, "%s\n", message.c_str());
  if (all_failed == 0) MPI_Abort(MPI_COMM_WORLD, status);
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
