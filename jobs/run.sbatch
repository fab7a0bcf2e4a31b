#!/usr/bin/env bash
# One run, of any length: near the time limit it writes a checkpoint and requeues itself.
#
#   sbatch --nodes=N --ntasks-per-node=M [--time=T ...] jobs/run.sbatch DECK [options of tumble run]
#
# TUMBLE is the program (default: tumble), and TUMBLE_LAUNCHER starts its ranks (default: mpirun).
#
#SBATCH --job-name=tumble
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@90
set -uo pipefail
: "${1:?usage: sbatch run.sbatch DECK [options of tumble run]}"
read -r -a launcher <<<"${TUMBLE_LAUNCHER:-mpirun}"

# The time that the job has left, as [D-]HH:MM:SS or MM:SS. Slurm sets the variable from 23.02 on.
time_left() {
  local seconds
  if [[ ${SLURM_JOB_END_TIME:-} =~ ^[1-9][0-9]*$ ]]; then
    seconds=$((SLURM_JOB_END_TIME - $(date +%s)))
    ((seconds > 0)) || seconds=1
    printf '%02d:%02d:%02d' $((seconds / 3600)) $((seconds / 60 % 60)) $((seconds % 60))
  else
    squeue -h -j "${SLURM_JOB_ID:-}" -o %L 2>/dev/null | head -n 1 | tr -d ' '
  fi
}

# Launchers differ in the signals that they pass on, and one that is a shell script dies of them.
# So the ranks are told by a file, and are given the time limit too.
stop_file=$PWD/tumble-${SLURM_JOB_ID:-$$}.stop
rm -f "$stop_file"
cancelled=no
# shellcheck disable=SC2317  # the traps call it
ask_to_stop() { touch "$stop_file" || kill -USR1 "${job:-}"; }
trap 'ask_to_stop' USR1
trap 'cancelled=yes; ask_to_stop' TERM
trap 'rm -f "$stop_file"' EXIT

options=(--resume --stop-file "$stop_file")
if [[ " $* " != *" --walltime"[\ =]* ]]; then
  left=$(time_left)
  if [[ $left =~ ^[0-9:-]+:[0-9]+$ && $left =~ [1-9] ]]; then
    options+=(--walltime "$left")
  else
    echo "the job's time limit is not known, so only a signal will stop the run" >&2
  fi
fi

# In the background, because bash runs no trap while it waits for a command in the foreground. A
# script around the launcher inherits the deafness, and so outlives a signal to the whole job.
(
  trap '' USR1 TERM
  exec "${launcher[@]}" "${TUMBLE:-tumble}" run "${options[@]}" "$@"
) &
job=$!

# A trapped signal ends `wait` early, so wait again for as long as the launcher lives.
while kill -0 "$job" 2>/dev/null; do wait "$job"; done
wait "$job"
status=$?

if [[ $status == 75 && $cancelled == no ]]; then
  echo "requeueing job $SLURM_JOB_ID"
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
