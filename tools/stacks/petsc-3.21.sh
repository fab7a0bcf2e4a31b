# shellcheck shell=bash
# Debian's libraries with PETSc 3.21.2. From 3.20.4 to there, ARKIMEX multiplies by the Jacobian.
# shellcheck source=tools/stacks/common.sh
source "$(dirname "$0")/common.sh"

install_packages make
build_petsc petsc==3.21.2
build_here
test_here
