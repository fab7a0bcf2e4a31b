#!/usr/bin/env bash
# Strong and weak scaling on 1, 2, 4, ... of the job's ranks. It writes scaling-JOB.csv.
#
#   sbatch [--nodes=N --time=T ...] jobs/scaling.sbatch DECK [PARTICLES]
#
# PARTICLES (default 10000000) is the whole ensemble for strong scaling, and each rank's share for
# weak scaling. TUMBLE and TUMBLE_LAUNCHER are as in run.sbatch.
#
#SBATCH --job-name=tumble-scaling
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
#SBATCH --exclusive
set -euo pipefail
export LC_ALL=C
deck=${1:?usage: sbatch scaling.sbatch DECK [PARTICLES]}
particles=$(awk -v n="${2:-10000000}" 'BEGIN { printf "%.0f", n }')
read -r -a launcher <<<"${TUMBLE_LAUNCHER:-mpirun}"

table=scaling-$SLURM_JOB_ID.csv
result=scaling-$SLURM_JOB_ID.h5
echo study,ranks,particles,seconds,efficiency >"$table"

counts=()
for ((ranks = 1; ranks < SLURM_NTASKS; ranks *= 2)); do counts+=("$ranks"); done
for study in strong weak; do
  alone=
  for ranks in "${counts[@]}" "$SLURM_NTASKS"; do
    count=$particles
    if [[ $study == weak ]]; then count=$((particles * ranks)); fi
    began=$(date +%s.%N)
    "${launcher[@]}" -n "$ranks" "${TUMBLE:-tumble}" run "$deck" --set "particles.count=$count" \
      -o "$result" --overwrite --quiet >/dev/null
    seconds=$(awk -v a="$began" -v b="$(date +%s.%N)" 'BEGIN { printf "%.3f", b - a }')
    alone=${alone:-$seconds}
    efficiency=$(awk "BEGIN { printf \"%.3f\", $alone / $seconds * $count / $particles / $ranks }")
    echo "$study,$ranks,$count,$seconds,$efficiency" | tee -a "$table"
  done
done
rm -f "$result"
