# shellcheck shell=bash
# The particles' tests, cross-built for 64-bit ARM and run under qemu-user.
# shellcheck source=tools/stacks/common.sh
source "$(dirname "$0")/common.sh"

install_packages g++-aarch64-linux-gnu qemu-user
sysroot=$PWD/sysroot
libraries=$sysroot/usr/lib/aarch64-linux-gnu

# Debian's arm64 packages are unpacked here, so that the machine's own stay as they are.
if [[ ! -e $sysroot/unpacked ]]; then
  say "unpacking the libraries for arm64"
  mkdir -p apt/lists/partial apt/archives/partial
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User=root
    -o "Dir::State=$PWD/apt" -o Dir::State::status=/dev/null -o "Dir::Cache=$PWD/apt")
  wanted=()
  for package in "${program_packages[@]}" "${developer_packages[@]}"; do
    if [[ $package == lib* ]]; then wanted+=("$package"); fi
  done
  "${apt[@]}" update
  "${apt[@]}" install --yes --download-only --no-install-recommends "${wanted[@]}"
  for package in apt/archives/*.deb; do dpkg-deb --extract "$package" "$sysroot"; done
  find "$sysroot" -type l -lname '/*' -print0 | while IFS= read -r -d '' link; do
    ln -sfn "$sysroot$(readlink "$link")" "$link"
  done
  # What the packages' own scripts would have linked.
  ln -sf blas/libblas.so{,.3} lapack/liblapack.so{,.3} "$libraries"
  rm -r apt
  touch "$sysroot/unpacked"
fi

# The compiler wrappers of MPI and HDF5 cannot run here, so say what they would.
mpi=()
for language in C CXX; do
  mpi+=("-DMPI_${language}_LIB_NAMES=mpi" "-DMPI_${language}_HEADER_DIR=$libraries/openmpi/include")
done
petsc=("$sysroot"/usr/lib/petscdir/petsc*/aarch64-linux-gnu-real/lib)
export PKG_CONFIG_SYSROOT_DIR=$sysroot PKG_CONFIG_LIBDIR=$libraries/pkgconfig:${petsc[0]}/pkgconfig
cmake --fresh -S "$root" -B build -G Ninja -DTUMBLE_TESTS=ON -DTUMBLE_WERROR=ON \
  -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_SYSROOT="$sysroot" \
  -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
  -DCMAKE_CXX_FLAGS=-Wno-psabi -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY,PACKAGE}=ONLY \
  -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER \
  -DMPI_SKIP_COMPILER_WRAPPER=ON -DMPI_mpi_LIBRARY="$libraries/libmpi.so.40" "${mpi[@]}" \
  -DHDF5_ROOT="$libraries/hdf5/openmpi" -DHDF5_C_COMPILER_EXECUTABLE=OFF
cmake --build build --parallel "$(cores)" --target unit_tests

# Emulation is slow, so the tests are shared out over the cores.
shards=()
for ((shard = 0; shard < $(cores); ++shard)); do
  GTEST_TOTAL_SHARDS=$(cores) GTEST_SHARD_INDEX=$shard timeout 3600 \
    qemu-aarch64 -cpu neoverse-n1 -L "$sysroot" build/unit_tests --gtest_filter='Particles*' &
  shards+=($!)
done
for shard in "${shards[@]}"; do wait "$shard"; done
