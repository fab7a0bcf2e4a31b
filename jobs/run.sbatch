#!/usr/bin/env bash
# One run, of any length: near the time limit it writes a checkpoint and requeues itself.
#
#   sbatch [--nodes=N --time=T ...] jobs/run.sbatch DECK [options of tumble run]
#
# TUMBLE is the program (default: tumble), and TUMBLE_LAUNCHER starts its ranks (default: mpirun).
#
#SBATCH --job-name=tumble
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@90
set -uo pipefail
: "${1:?usage: sbatch run.sbatch DECK [options of tumble run]}"
read -r -a launcher <<<"${TUMBLE_LAUNCHER:-mpirun}"

# In the background, because bash runs no trap while it waits for a command in the foreground.
"${launcher[@]}" "${TUMBLE:-tumble}" run --resume "$@" &
job=$!
cancelled=no
trap 'kill -USR1 "$job"' USR1
trap 'cancelled=yes; kill -USR1 "$job"' TERM

# A trapped signal ends `wait` early, so wait again for as long as the launcher lives.
while kill -0 "$job" 2>/dev/null; do wait "$job"; done
wait "$job"
status=$?

if [[ $status == 75 && $cancelled == no ]]; then
  echo "requeueing job $SLURM_JOB_ID"
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
