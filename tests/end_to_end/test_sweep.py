"""Sweeps, and the job scripts, with real signals and a stand-in for scontrol."""

import csv
import os
import signal
from pathlib import Path

import pytest

from harness import (
    MPIRUN,
    ROOT,
    SMALL,
    TUMBLE,
    assert_identical,
    command,
    datasets,
    deck,
    files,
    finish,
    kill,
    settings,
    start,
    start_process,
    tumble,
    wait_for,
)

SWEEP = (
    SMALL + "sweep:\n  target.speed: [1, 50, -1]\n  particles.seed: {from: 1, to: 2, count: 2}\n"
)


def test_cases_equal_single_runs_and_impossible_ones_are_recorded():
    done = tumble("run", deck(SWEEP), "--set", "particles.store=3", ranks=2)
    assert files() == ["deck.h5", "deck.yaml"]
    assert "case 2: deck.yaml:4: protocols.smooth.duration: 3.4 is too short" in done.stdout
    found = datasets("deck.h5")
    assert list(found["sweep/status"]) == [b"done"] * 2 + [b"impossible"] * 4
    assert b"negative" in found["sweep/reason"][5]
    assert list(found["sweep/parameters/target.speed"]) == [1, 1, 50, 50, -1, -1]
    assert list(found["summary/case"]) == [0, 0, 1, 1]
    assert list(found["summary/protocol"]) == [b"smooth", b"fastest"] * 2

    tumble(
        "run",
        deck(name="one.yaml"),
        *settings(target__speed=1, particles__seed=2, particles__store=3),
    )
    alone = datasets("one.h5")
    for name, values in alone.items():
        assert values.tobytes() == found[f"cases/1/{name}"].tobytes(), name
    assert found["summary/mean_work"][2] == alone["protocols/smooth/exact/mean_work"][-1]


def test_a_sweep_resumes_after_a_stop_and_a_kill_on_other_ranks():
    job = ("run", deck(SWEEP), "--set", "particles.count=1e5", "--resume")
    tumble(*job, "-o", "unbroken.h5")
    tumble(*job, "--walltime", "00:00:00.001", status=75, ranks=2)
    assert "another deck" in tumble(*job, "--set", "sweep.target.speed=[1]", status=2).stderr
    process = start(*job)
    wait_for("deck.h5.cases/0.h5", process)
    kill(process)
    tumble(*job, "--set", "sweep.ranks_per_case=2", ranks=3)
    assert_identical("unbroken.h5", "deck.h5")
    assert files() == ["deck.h5", "deck.yaml", "unbroken.h5"]


@pytest.fixture
def slurm():
    Path("bin").mkdir()
    Path("bin/scontrol").write_text(
        f'#!/bin/sh\necho "$@" >>scontrol.log\necho "   Command={ROOT}/jobs/sweep.sbatch"\n'
    )
    Path("bin/scontrol").chmod(0o755)
    # The scaling study passes the ranks as -n; a job's own launcher takes all that it has.
    Path("bin/launch").write_text(
        f'#!/bin/sh\nif [ "$1" = -n ]; then shift; exec "{MPIRUN}" "$@"; fi\n'
        f'exec "{MPIRUN}" 2 "$@"\n'
    )
    Path("bin/launch").chmod(0o755)
    return os.environ | {
        "PATH": f"{Path('bin').resolve()}:{os.environ['PATH']}",
        "SLURM_JOB_ID": "42",
        "SLURM_NTASKS": "2",
        "TUMBLE": str(TUMBLE),
        "TUMBLE_LAUNCHER": "launch",
    }


@pytest.mark.parametrize(("number", "requeued"), [(signal.SIGUSR1, True), (signal.SIGTERM, False)])
def test_a_job_requeues_itself_unless_it_is_cancelled(slurm, number, requeued):
    job = ["bash", ROOT / "jobs/run.sbatch", deck(), "--set", "particles.count=1e6"]
    process = start_process(job, env=slurm)
    wait_for("deck.h5.partial", process)
    process.send_signal(number)
    finish(process, 75)
    assert Path("scontrol.log").exists() == requeued
    if requeued:
        assert "resuming" in command(*job, env=slurm).stderr
        assert Path("scontrol.log").read_text() == "requeue 42\n"


def test_the_sweep_job(slurm):
    command("bash", ROOT / "jobs/sweep.sbatch", deck(SWEEP), "2", "-o", "out.h5", env=slurm)
    assert len(datasets("out.h5")["sweep/status"]) == 6


def test_the_scaling_job(slurm):
    command("bash", ROOT / "jobs/scaling.sbatch", deck(), "1e3", env=slurm)
    rows = list(csv.reader(Path("scaling-42.csv").read_text().splitlines()))
    assert [row[:3] for row in rows[1:]] == [
        ["strong", "1", "1000"],
        ["strong", "2", "1000"],
        ["weak", "1", "1000"],
        ["weak", "2", "2000"],
    ]
