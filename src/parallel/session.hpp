// The lifetime of MPI and PETSc, and what the environment says about how this process was started.
#pragma once

#include <string>
#include <vector>

#include "parallel/communicator.hpp"

namespace tumble {

/// Whether a launcher started this process as a rank other than the first. It needs no MPI.
bool launched_as_later_rank();

/// Starts MPI, after changing the environment so that it can start and does its parallel I/O
/// safely.
class Session {
 public:
  /// PETSc sees `petsc_options` and nothing else of the command line.
  explicit Session(std::vector<std::string> petsc_options = {});
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  [[nodiscard]] static Communicator world() { return Communicator(MPI_COMM_WORLD); }

  /// The PETSc options that nothing on this rank has read.
  [[nodiscard]] static std::vector<std::string> unused_petsc_options();

 private:
  std::vector<std::string> arguments_;
  std::vector<char*> argument_pointers_;
};

}  // namespace tumble
