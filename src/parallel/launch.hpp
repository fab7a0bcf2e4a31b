// What the environment says about how this process was started, and the settings that MPI needs.
#pragma once

namespace tumble {

/// Whether a launcher started this process as a rank other than the first. It needs no MPI.
bool launched_as_later_rank();

/// Changes the environment so that MPI starts, and does its parallel I/O safely. Call it before
/// MPI_Init.
void prepare_environment_for_mpi();

}  // namespace tumble
