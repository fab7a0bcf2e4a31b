# shellcheck shell=bash
# Shared by the scripts in tools/: installing what is missing, building, and starting MPI ranks.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/build/venv

# Debian 12 packages.
program_packages=(
  g++ cmake ninja-build pkg-config python3 python3-venv ca-certificates openmpi-bin libopenmpi-dev
  libpetsc-real-dev libhdf5-openmpi-dev liblapack-dev libyaml-cpp-dev libcli11-dev libfmt-dev
  libhwy-dev libboost-dev
)
# shellcheck disable=SC2034  # used by the scripts that source this file
developer_packages=(libgtest-dev libgmock-dev librandom123-dev libbenchmark-dev git file dpkg-dev
  locales)

say() { printf '== %s\n' "$*" >&2; }

die() {
  printf '%s: %s\n' "$(basename "$0")" "$*" >&2
  exit 1
}

# Installs the program's packages and any others named. Without apt it leaves that to the user.
install_packages() {
  wanted_packages=("${program_packages[@]}" "$@")
  command -v apt-get >/dev/null || return 0
  local package missing=() as_root=()
  for package in "${wanted_packages[@]}"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null || die "ask for these packages to be installed: ${missing[*]}"
    as_root=(sudo)
  fi
  say "installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Configures and builds a preset of CMakePresets.json.
build() {
  local preset=$1 tool missing=() generator=()
  for tool in cmake c++ pkg-config mpirun python3; do
    command -v "$tool" >/dev/null || missing+=("$tool")
  done
  local needs="Install, or load as modules, what Debian calls: ${wanted_packages[*]}"
  ((${#missing[@]} == 0)) || die "these are missing: ${missing[*]}. $needs"
  command -v ninja >/dev/null || generator=(-G "Unix Makefiles")
  say "building ($preset)"
  (cd "$root" && cmake --preset "$preset" "${generator[@]}" --log-level=WARNING >/dev/null) ||
    die "CMake lacks what it names above. $needs"
  (cd "$root" && cmake --build --preset "$preset" --parallel "$(cores)")
}

# Makes $venv with the Python package in it, and the requirements of any files named.
install_python() {
  local file requirements=() stamp
  for file in "$@"; do requirements+=(-r "$file"); done
  stamp=$venv/installed-$(cat "$root/tools/python/pyproject.toml" "$@" | cksum | cut -d' ' -f1)
  [[ -e $stamp ]] && return 0
  say "installing the Python package in ${venv#"$root"/}"
  [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
  "$venv/bin/pip" install --quiet --disable-pip-version-check \
    --editable "$root/tools/python" "${requirements[@]}"
  touch "$stamp"
}

# The physical cores that this process may use. Open MPI has one slot for each.
cores() {
  local usable physical
  usable=$(env -u OMP_NUM_THREADS nproc)
  physical=$(lscpu -p=core,socket 2>/dev/null | grep -v '^#' | sort -u | wc -l) || physical=0
  echo $((physical > 0 && physical < usable ? physical : usable))
}

# Sets the array `launcher` to the command that starts this many ranks.
launcher_for() {
  launcher=(mpirun -n "$1")
  [[ $(mpirun --version 2>&1) =~ Open\ ?(MPI|RTE) ]] || return 0
  if ((EUID == 0)); then launcher+=(--allow-run-as-root); fi
  if (($1 > $(cores))); then launcher+=(--oversubscribe); fi
}

# Runs a command under mpirun, on up to four cores.
on_ranks() {
  local ranks
  ranks=$(cores)
  launcher_for $((ranks < 4 ? ranks : 4))
  "${launcher[@]}" "$@"
}
