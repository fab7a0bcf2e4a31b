#!/usr/bin/env bash
# Strong and weak scaling on 1, 2, 4, ... of the job's ranks. It writes scaling-JOB.csv for the
# particles and, if the deck has a PDE in the plane, scaling-JOB-pde.csv for that.
#
#   sbatch --nodes=N --ntasks-per-node=M [--time=T ...] jobs/scaling.sbatch DECK [PARTICLES [CELLS [END]]]
#
# PARTICLES (default 10000000) is the whole ensemble for strong scaling, and each rank's share for
# weak scaling. Likewise the PDE has CELLS x CELLS (default 256). It runs to the time END (default
# 0.01), which weak scaling shortens with the cells' area, so that the steps stay as many.
# TUMBLE and TUMBLE_LAUNCHER are as in run.sbatch.
#
#SBATCH --job-name=tumble-scaling
#SBATCH --time=01:00:00
#SBATCH --exclusive
set -euo pipefail
export LC_ALL=C
deck=${1:?usage: sbatch scaling.sbatch DECK [PARTICLES [CELLS [END]]]}
particles=${2:-10000000}
cells=${3:-256}
end=${4:-0.01}
read -r -a launcher <<<"${TUMBLE_LAUNCHER:-mpirun}"
result=scaling-$SLURM_JOB_ID.h5

# Slurm sets SLURM_NTASKS only if it was given a number of tasks. The other variable is always set,
# in a form such as 4(x2),3.
tasks=${SLURM_NTASKS:-$(($(sed 's/(x/*/g; s/)//g; s/,/+/g' <<<"$SLURM_TASKS_PER_NODE")))}
counts=()
for ((ranks = 1; ranks < tasks; ranks *= 2)); do counts+=("$ranks"); done
counts+=("$tasks")

calculate() { awk "BEGIN { printf \"$1\", $2 }"; }

# Each sets `size` and `options` for a problem that is so many times the smallest.
size_particles() {
  size=$(calculate %.0f "$particles * $1")
  options=(--set "particles.count=$size")
  if [[ $on_plane ]]; then options+=(--set solvers=particles); fi
}
size_cells() {
  local across until
  across=$(calculate %.0f "$cells * sqrt($1)")
  until=$(calculate %.6g "$end / $1")
  size=$((across * across))
  options=(--set solvers=pde --set "grid.mesh_cells=$across" --set "grid.mesh_cells_y=$across"
    --set "time.end=$until" --set "time.every=$until")
}

measure() {
  local what=$1 table=$2
  echo "study,ranks,$what,seconds,efficiency" >"$table"
  for study in strong weak; do
    alone=
    for ranks in "${counts[@]}"; do
      if [[ $study == weak ]]; then "size_$what" "$ranks"; else "size_$what" 1; fi
      began=$(date +%s.%N)
      "${launcher[@]}" -n "$ranks" "${TUMBLE:-tumble}" run "$deck" "${options[@]}" \
        -o "$result" --overwrite --quiet >/dev/null
      seconds=$(calculate %.3f "$(date +%s.%N) - $began")
      alone=${alone:-$seconds / $size}
      efficiency=$(calculate %.3f "$alone * $size / $seconds / $ranks")
      echo "$study,$ranks,$size,$seconds,$efficiency" | tee -a "$table"
    done
  done
}

checked=$("${launcher[@]}" -n 1 "${TUMBLE:-tumble}" check "$deck" --ranks "$tasks" --quiet)
on_plane=$(grep '^#   the PDE on ' <<<"$checked" || true)
measure particles "scaling-$SLURM_JOB_ID.csv"
if [[ $on_plane ]]; then measure cells "scaling-$SLURM_JOB_ID-pde.csv"; fi
rm -f "$result"
