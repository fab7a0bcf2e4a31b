// A BandMatrix as a matrix and a preconditioner of PETSc's, on one rank.
#pragma once

#include <petscpc.h>

#include "pde/line/band_matrix.hpp"

namespace tumble {

/// Whatever PETSc does to this matrix it does to the band, so the direct solver sees it too.
/// What the band cannot do is an error. The band must outlive the matrix.
void create_band_shell(MPI_Comm rank, BandMatrix& band, Mat* matrix);

/// Makes the preconditioner the band's exact inverse.
void precondition_by_band(PC preconditioner, BandMatrix& band);

}  // namespace tumble
