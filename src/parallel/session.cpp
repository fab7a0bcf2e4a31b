#include "parallel/session.hpp"

#include <fcntl.h>
#include <petscsys.h>
#include <unistd.h>

#include <cstdlib>
#include <random>
#include <string_view>
#include <utility>

#include "parallel/memory.hpp"
#include "parallel/petsc.hpp"

namespace tumble {
namespace {

/// The result is empty if the variable is not set.
std::string_view environment_value(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool is_set(const char* name) { return !environment_value(name).empty(); }

/// Whether this is a command typed into the shell of `srun --pty` or `salloc`. The tasks that srun
/// starts have no terminal, except the first under --pty, which is its session's leader.
bool typed_into_slurm_shell() {
  if (!is_set("SLURM_PTY_PORT") || getsid(0) == getpid()) return false;
  const int terminal = open("/dev/tty", O_RDONLY | O_CLOEXEC);
  if (terminal >= 0) close(terminal);
  return terminal >= 0;
}

/// Whether the process is in a Slurm job step, and yet has no other ranks. Everything that runs in
/// a step inherits its variables, as in a JupyterHub session, so they do not show an MPI launch.
bool alone_in_slurm_step() {
  if (!is_set("SLURM_STEP_ID")) return false;
  const std::string_view tasks = environment_value("SLURM_STEP_NUM_TASKS");
  const std::string_view pmix_job = environment_value("PMIX_NAMESPACE");
  const std::string_view pmi_size = environment_value("PMI_SIZE");
  const bool has_other_launcher = is_set("OMPI_COMM_WORLD_RANK") || is_set("MPI_LOCALRANKID") ||
                                  (!pmix_job.empty() && !pmix_job.starts_with("slurm")) ||
                                  (!pmi_size.empty() && pmi_size != "1" && pmi_size != tasks);
  if (has_other_launcher) return false;
  const std::string_view task = environment_value("SLURM_PROCID");
  if (!task.empty() && task != "0") return false;
  return tasks.empty() || tasks == "1" || typed_into_slurm_shell();
}

/// This process's rank according to its launcher. It is empty if there is no launcher.
std::string_view launcher_rank() {
  if (alone_in_slurm_step()) return {};
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (is_set(name)) return environment_value(name);
  }
  return is_set("SLURM_STEP_ID") ? environment_value("SLURM_PROCID") : "";
}

/// With these variables MPI looks for Slurm's process manager, and aborts if it gets no answer.
void hide_slurm_step() {
  std::vector<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    if (text.starts_with("SLURM_") || text.starts_with("PMI_") ||
        (text.starts_with("PMIX_") && !text.starts_with("PMIX_MCA_") &&
         text.find("PREFIX=") == std::string_view::npos))
      names.emplace_back(text.substr(0, text.find('=')));
  }
  for (const std::string& name : names) unsetenv(name.c_str());
}

#ifdef OMPI_MAJOR_VERSION
/// A unique path in the folder where Open MPI would put its temporary files.
std::string unique_temporary_name() {
  std::string folder = "/tmp";
  for (const char* name : {"TMP", "TEMP", "TMPDIR", "OMPI_MCA_orte_tmpdir_base"}) {
    if (is_set(name)) folder = environment_value(name);
  }
  return folder + "/ompi.tumble." + std::to_string(getpid()) + "." +
         std::to_string(std::random_device()());
}

/// Open MPI reads its settings from the environment. One that the user has made there, or by
/// `mpirun --mca`, is left alone.
void choose_open_mpi_defaults() {
  const auto prefer = [](const char* name, const char* value) { setenv(name, value, 0); };
  if (launcher_rank().empty()) {  // a lone process needs no daemon and no network
    prefer("OMPI_MCA_ess_singleton_isolated", "1");
    prefer("OMPI_MCA_pml", "ob1");
    // Up to Open MPI 4, lone processes share a temporary folder, and one that ends removes it under
    // one that starts. Open MPI makes and removes this one in its place.
    prefer("OMPI_MCA_orte_top_session_dir", unique_temporary_name().c_str());
  }
  // HDF5 uses no shared file pointers, and their components crash or fail on a long path. OMPIO
  // needs one to be available, but it does not select one whose priority is negative.
  if (!is_set("OMPI_MCA_sharedfp")) {
    prefer("OMPI_MCA_sharedfp", "sm");
    prefer("OMPI_MCA_sharedfp_sm_priority", "-1");
  }
  // OMPIO's vulcan hangs or corrupts data under parallel HDF5: open-mpi/ompi#12718 and
  // HDFGroup/hdf5#1227.
  if (OMPI_MAJOR_VERSION <= 5 && !is_set("OMPI_MCA_io")) prefer("OMPI_MCA_fcoll", "^vulcan");
}
#endif

}  // namespace

bool launched_as_later_rank() {
  const std::string_view rank = launcher_rank();
  return !rank.empty() && rank != "0";
}

Session::Session(std::vector<std::string> petsc_options) : arguments_(std::move(petsc_options)) {
  if (alone_in_slurm_step()) hide_slurm_step();
#ifdef OMPI_MAJOR_VERSION
  choose_open_mpi_defaults();
#endif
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
