"""The job scripts, with real signals and stand-ins for Slurm's commands."""

import csv
import os
import re
import signal
import time
from pathlib import Path

import pytest

from harness import (
    MPIRUN,
    ROOT,
    SMALL,
    TUMBLE,
    command,
    datasets,
    deck,
    files,
    finish,
    start_process,
    wait_for,
)

JOB = ("bash", ROOT / "jobs/run.sbatch")
YEARS_OF_WORK = ("--set", "particles.count=1e14")


def script(name, body):
    Path("bin", name).write_text(f"#!/bin/sh\n{body}\n")
    Path("bin", name).chmod(0o755)


@pytest.fixture
def slurm():
    Path("bin").mkdir()
    script("scontrol", f'echo "$@" >>scontrol.log\necho "   Command={ROOT}/jobs/sweep.sbatch"')
    script("squeue", "echo UNLIMITED")
    # Like Intel MPI's mpirun, it does not exec. The scaling study passes the ranks as -n; a job's
    # own launcher takes all that it has.
    script(
        "launch", f'n=2\nif [ "$1" = -n ]; then n=$2; shift 2; fi\n"{MPIRUN}" "$n" "$@"\nexit $?'
    )
    inherited = {name: value for name, value in os.environ.items() if "SLURM" not in name}
    return inherited | {
        "PATH": f"{Path('bin').resolve()}:{os.environ['PATH']}",
        "SLURM_JOB_ID": "42",
        "SLURM_NTASKS": "2",
        "TUMBLE": str(TUMBLE),
        "TUMBLE_LAUNCHER": "launch",
    }


@pytest.mark.parametrize(("number", "requeued"), [(signal.SIGUSR1, True), (signal.SIGTERM, False)])
def test_a_job_requeues_itself_unless_it_is_cancelled(slurm, number, requeued):
    job = [*JOB, deck(), "--set", "particles.count=1e6"]
    process = start_process(job, env=slurm)
    wait_for("deck.h5.partial", process)
    process.send_signal(number)
    finish(process, 75)
    assert "deck.h5.checkpoint" in files()
    assert Path("scontrol.log").exists() == requeued
    if requeued:
        assert "resuming" in command(*job, env=slurm).stderr
        assert Path("scontrol.log").read_text() == "requeue 42\n"


@pytest.mark.parametrize("source", ["variable", "squeue", "option"])
def test_a_job_stops_before_its_time_limit_with_no_signal(slurm, source):
    if source == "variable":
        slurm["SLURM_JOB_END_TIME"] = str(int(time.time()) + 3)
    script("squeue", "echo 0:02" if source == "squeue" else "echo 1-00:00:00")
    own = ["--walltime", "00:01"] if source == "option" else []
    command(*JOB, deck(), *YEARS_OF_WORK, *own, env=slurm, status=75)
    assert Path("scontrol.log").read_text() == "requeue 42\n"
    assert "deck.h5.checkpoint" in files()
    assert "tumble-42.stop" not in files()


def test_the_sweep_job(slurm):
    sweep = SMALL + "sweep: {target.speed: [1, 50, -1], particles.seed: [1, 2]}\n"
    command("bash", ROOT / "jobs/sweep.sbatch", deck(sweep), "2", "-o", "out.h5", env=slurm)
    assert len(datasets("out.h5")["sweep/status"]) == 6


@pytest.mark.parametrize("job", sorted(ROOT.glob("jobs/*.sbatch")), ids=lambda path: path.name)
def test_a_job_leaves_its_size_to_the_command_line(job):
    # A number of tasks in the script would cap the nodes that the user asks for.
    assert not re.search(r"^#SBATCH +(--ntasks|--nodes|-n|-N)", job.read_text(), re.MULTILINE)


def sizes_measured():
    return [row[:3] for row in csv.reader(Path("scaling-42.csv").read_text().splitlines()[1:])]


def test_the_scaling_job_on_a_line_measures_only_particles(slurm):
    command("bash", ROOT / "jobs/scaling.sbatch", deck(), "1e3", env=slurm | {"SLURM_NTASKS": "1"})
    assert sizes_measured() == [["strong", "1", "1000"], ["weak", "1", "1000"]]
    assert "scaling-42-pde.csv" not in files()


def test_the_scaling_job_in_the_plane_measures_the_pde_too(slurm):
    del slurm["SLURM_NTASKS"]  # as after `sbatch --nodes=2`
    slurm["SLURM_TASKS_PER_NODE"] = "1(x2)"
    dragged = deck("""\
model: {type: abp}
initial: {stiffness: 1, speed: 0, diffusivity: 1, rotational_diffusivity: 1}
target: {center: 1}
protocols: {quench: {type: quench}}
time: {end: 0.1, every: 0.1}
""")
    command("bash", ROOT / "jobs/scaling.sbatch", dragged, "1e3", 40, env=slurm)
    assert sizes_measured() == [
        ["strong", "1", "1000"],
        ["strong", "2", "1000"],
        ["weak", "1", "1000"],
        ["weak", "2", "2000"],
    ]
    rows = list(csv.DictReader(Path("scaling-42-pde.csv").read_text().splitlines()))
    assert [int(row["cells"]) for row in rows] == [1600, 1600, 1600, 57**2]
    assert [float(row["efficiency"]) for row in rows[::2]] == [1, 1]
