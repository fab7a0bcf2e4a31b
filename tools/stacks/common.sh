# shellcheck shell=bash
# Shared by the stacks, each of which runs in a folder of its own.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../setup.sh"

pip() { "$venv/bin/pip" --quiet --disable-pip-version-check "$@"; }

# Usage: build_petsc REQUIREMENT [OPTIONS OF CONFIGURE]    Builds PyPI's source, once for each version.
build_petsc() {
  rm -rf download
  pip download --no-deps --no-binary petsc --dest download "$1"
  local name
  name=$(basename download/petsc-*.tar.gz .tar.gz)
  export PETSC_DIR=$PWD/$name PETSC_ARCH=optimised
  # An installed program remembers where its libraries are, but not if that is within its source.
  export LD_LIBRARY_PATH=$PETSC_DIR/$PETSC_ARCH/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
  [[ -e $name/built ]] && return 0
  say "building $name; the log is $PETSC_DIR.log"
  rm -rf "$name"
  tar xf "download/$name.tar.gz"
  (
    cd "$name"
    python3 configure --with-cc=mpicc --with-cxx=mpicxx --with-debugging=0 --with-fc=0 --with-x=0 \
      COPTFLAGS=-O1 "${@:2}" && make all MAKE_NP="$(cores)"
  ) >"$name.log" 2>&1 || die "PETSc did not build; see $PETSC_DIR.log"
  touch "$name/built"
}

# A warning of the compiler or of CMake is an error.
build_here() {
  cmake --fresh -S "$root" -B build -G Ninja -DTUMBLE_TESTS=ON -DTUMBLE_WERROR=ON \
    -DTUMBLE_PYTHON="$venv/bin/python" 2>&1 | tee cmake.log
  if grep -q '^CMake.* Warning' cmake.log; then die "CMake warns; see $PWD/cmake.log"; fi
  cmake --build build --parallel "$(cores)"
}

# Runs all tests but that of the .deb, which is for Debian's own libraries, and compares the PDE.
test_here() {
  PYTEST_ADDOPTS="-k 'not debian_package'" \
    ctest --test-dir build --parallel "$(cores)" --output-on-failure --no-tests=error
  "$venv/bin/python" "$root/tools/stacks/compare_densities.py" "$root/build/tumble" build/tumble
}
