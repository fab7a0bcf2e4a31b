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

  /// The PETSc options that nothing on this rank has read.
  [[nodiscard]] static std::vector<std::string> unused_petsc_options();

 private:
  std::vector<std::string> arguments_;
  std::vector<char*> argument_pointers_;
};

}  // namespace tumble
