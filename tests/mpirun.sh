#!/usr/bin/env bash
# Usage: mpirun.sh RANKS COMMAND...    Starts the ranks, with only the flags that this machine needs.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../tools/setup.sh"

# Tests run side by side, so no rank is bound to a core, and one that waits gives its core up.
export OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
# Launchers that share a temporary folder may remove it under each other.
export OMPI_MCA_orte_top_session_dir=${TMPDIR:-/tmp}/ompi.tumble-test.$$
launcher_for "$1"
shift
exec "${launcher[@]}" "$@"
