# shellcheck shell=bash
# Clang 19, MPICH with its HDF5, the newest fmt and CMake, and the newest PETSc with 64-bit indices
# and strict error codes.
# shellcheck source=tools/stacks/common.sh
source "$(dirname "$0")/common.sh"

install_packages clang-19 make mpich libmpich-dev libhdf5-mpich-dev
rm -rf site
pip install --no-deps --target site cmake cmeel-fmt

# What loading the modules would do on a cluster.
mkdir -p bin
for tool in mpicc mpicxx mpiexec mpirun h5pcc; do ln -sf "/usr/bin/$tool.mpich" "bin/$tool"; done
ln -sf /usr/bin/hydra_pmi_proxy bin  # mpiexec looks for it beside itself
export PATH=$PWD/bin:$PWD/site/cmake/data/bin:$PATH CMAKE_PREFIX_PATH=$PWD/site/cmeel.prefix
export LD_LIBRARY_PATH=$CMAKE_PREFIX_PATH/lib
export CC=clang-19 CXX=clang++-19 MPICH_CC=clang-19 MPICH_CXX=clang++-19

build_petsc petsc --with-mpiexec=mpiexec --with-64-bit-indices --with-strict-petscerrorcode
build_here
test_here
