// The lifetime of MPI and PETSc.
#pragma once

#include <string>
#include <vector>

#include "parallel/communicator.hpp"

namespace tumble {

class Session {
 public:
  /// PETSc sees `petsc_options` and nothing else of the command line.
  explicit Session(std::vector<std::string> petsc_options = {});
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  [[nodiscard]] static Communicator world() { return Communicator(MPI_COMM_WORLD); }

  /// Reports an error once. If every rank comes here, the root prints it and all return. If some
  /// do not, because they wait for this one, it prints it and ends them all with `status`.
  void fail(const std::string& message, int status);

  /// The PETSc options that nothing on this rank has read.
  [[nodiscard]] static std::vector<std::string> unused_petsc_options();

 private:
  std::vector<std::string> arguments_;
  std::vector<char*> argument_pointers_;
  MPI_Comm failures_ = MPI_COMM_NULL;
};

/// Whether a launcher started this process as a rank other than the first. It needs no MPI.
bool launched_as_later_rank();

}  // namespace tumble
