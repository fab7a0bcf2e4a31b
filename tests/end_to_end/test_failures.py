"""An error on one rank ends the job with its message, or fails one case of a sweep."""

import re
from pathlib import Path

import pytest

import faults
from harness import SMALL, TUMBLE, datasets, deck, files, finish, settings, start, with_open_mpi

PLANE = """\
model: {type: abp, trap: {potential: "(x^2 + 2*y^2)/2 + tilt*x"}}
initial: {tilt: 0, speed: 1, diffusivity: 1, rotational_diffusivity: 1}
target: {tilt: 1}
protocols: {quench: {type: quench}}
time: {end: 0.2, every: 0.1}
grid: {cells: 16, mesh_cells: 24, modes: 4}
solvers: [pde]
"""
# Starts tumble with more options for PETSc on rank 1.
ON_RANK_1 = (
    'more=$1; shift; [ "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}" = 1 ] || more=; exec "$@" -- $more'
)


def start_in(folder, text, verb="run", *options, petsc="", env=None):
    deck(text, f"{folder}/deck.yaml")
    words = ("-c", ON_RANK_1, "sh", petsc, TUMBLE, verb, "deck.yaml", *options)
    return start(*words, program="sh", ranks=2, cwd=folder, env=env)


def test_a_rank_that_fails_while_the_others_wait_for_it_ends_the_job():
    # They run side by side, since each waits some seconds for the other rank.
    few_steps, no_memory = "-ts_max_steps 3", faults.environment("memory", rank=1)
    line = settings(grid__ranks=2, solvers="pde")
    jobs = [
        (start_in("plane", PLANE, petsc=few_steps), "the PDE's time .*-ts_max_steps is used up"),
        (start_in("line", SMALL, "run", *line, petsc=few_steps), ".*-ts_max_steps is used up"),
        (start_in("steady", PLANE, "steady", env=no_memory), "out of memory"),
        (start_in("sweep", PLANE + "sweep: {target.tilt: [2]}", env=no_memory), "case 0: out of"),
    ]
    for done, message in [(finish(process, None), message) for process, message in jobs]:
        assert done.returncode == 1, done.stderr
        assert len(re.findall(f"tumble: rank 1: {message}", done.stderr)) == 1, done.stderr
    assert not list(Path().glob("*/deck.h5"))


def test_a_rank_that_cannot_see_the_result_is_named():
    blind = faults.environment("open", ".partial", rank=1)
    done = finish(start_in(".", SMALL, "run", "--set", "particles.store=9", env=blind), 1)
    assert done.stderr.count("rank 1 cannot open the file: No such file") == 1
    assert files() == ["deck.yaml", "fault-hit"]


@pytest.mark.skipif(not with_open_mpi(), reason="it chooses a component of Open MPI")
def test_a_write_that_fails_on_one_rank_names_the_file():
    # With this component each rank writes its own part, and none writes for the others.
    full = faults.environment("write", ".partial", rank=1) | {"OMPI_MCA_fcoll": "individual"}
    stored = settings(particles__store=3000, solvers="particles")
    done = finish(start_in(".", SMALL, "run", *stored, env=full), 1)
    assert done.stderr.count("deck.h5.partial: parallel I/O failed on rank") == 1


def test_a_case_that_fails_on_one_rank_does_not_end_the_sweep():
    swept = SMALL + "sweep: {particles.store: [9, 0], ranks_per_case: 2}\n"
    finish(start_in(".", swept, env=faults.environment("open", ".partial", rank=1)), 1)
    found = datasets("deck.h5", "sweep/")
    assert list(found["sweep/status"]) == [b"failed", b"done"]
    assert b"rank 1 cannot open" in found["sweep/reason"][0]


def test_a_case_that_runs_out_of_memory_does_not_end_the_sweep():
    swept = SMALL + "sweep: {target.speed: [1, 2]}\nsolvers: [pde]\n"
    finish(start_in(".", swept, env=faults.environment("memory", rank=1)), 1)
    found = datasets("deck.h5", "sweep/")
    assert list(found["sweep/status"]) == [b"done", b"failed"]
    assert b"out of memory" in found["sweep/reason"][1]
