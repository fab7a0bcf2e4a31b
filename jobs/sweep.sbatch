#!/usr/bin/env bash
# A sweep: its cases are shared out over groups of ranks. It requeues itself as run.sbatch does,
# which must lie beside it.
#
#   sbatch --nodes=N --ntasks-per-node=M [--time=T ...] jobs/sweep.sbatch DECK \
#     [RANKS_PER_CASE [options of tumble run]]
#
#SBATCH --job-name=tumble-sweep
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@90
set -euo pipefail
deck=${1:?usage: sbatch sweep.sbatch DECK [RANKS_PER_CASE [options of tumble run]]}

# Slurm runs a copy of this script, so ask it where the original is.
script=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*sweep\.sbatch\).*/\1/p')
exec bash "$(dirname "$script")/run.sbatch" "$deck" --set "sweep.ranks_per_case=${2:-auto}" "${@:3}"
