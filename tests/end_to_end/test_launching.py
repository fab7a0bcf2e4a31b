"""Starting the program from within other jobs: Slurm's steps, mpirun's ranks and mpi4py."""

import os
import pty
import socket
import sys
from pathlib import Path

import pytest

import tumble as package
from harness import (
    SMALL,
    TUMBLE,
    attributes,
    command,
    deck,
    finish,
    kill,
    start,
    tumble,
    wait_for,
    with_open_mpi,
)

# What `srun --ntasks=1 --cpus-per-task=2` gives its task.
STEP = {
    "SLURM_JOB_ID": "42",
    "SLURM_JOBID": "42",
    "SLURM_STEP_ID": "0",
    "SLURM_STEPID": "0",
    "SLURM_NODELIST": socket.gethostname(),
    "SLURM_NNODES": "1",
    "SLURM_NTASKS": "1",
    "SLURM_STEP_NUM_TASKS": "1",
    "SLURM_TASKS_PER_NODE": "1",
    "SLURM_CPUS_PER_TASK": "2",
    "SLURM_PROCID": "0",
}
SLURM_PMIX = {"PMIX_NAMESPACE": "slurm.pmix.42.0", "PMIX_RANK": "0"}


@pytest.mark.parametrize(
    "more", [{}, SLURM_PMIX, {"PMI_RANK": "0", "PMI_SIZE": "1", "PMI_FD": "9"}]
)
def test_the_program_runs_alone_in_a_step_of_one_task(more):
    tumble("steady", deck(), env=os.environ | STEP | more)


def test_the_program_runs_alone_in_the_shell_of_a_step_of_many_tasks():
    shell = os.environ | STEP | {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "1"}
    master, terminal = pty.openpty()
    typed = f'exec 9<>{os.ttyname(terminal)}; "$0" steady {deck()}; exit $?'  # takes the terminal
    command("sh", "-c", typed, TUMBLE, env=shell)
    os.close(master)
    os.close(terminal)


def test_a_task_of_srun_is_not_taken_for_a_lone_process():
    second = os.environ | STEP | {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "1"}
    assert tumble("--version", env=second).stdout == ""


def test_python_uses_the_cpus_of_its_one_task(monkeypatch):
    for name, value in (STEP | SLURM_PMIX).items():
        monkeypatch.setenv(name, value)
    for ranks in (1, 2):
        assert package.steady(deck(), ranks=ranks).attrs["ranks"] == ranks


def test_each_rank_of_python_runs_its_own_deck():
    script = """\
import os, tumble
rank = int(os.environ.get("OMPI_COMM_WORLD_RANK") or os.environ["PMI_RANK"])
state = {"stiffness": 1 + rank, "speed": 0, "diffusivity": 1, "tumble_rate": 1}
tumble.steady({"initial": state}, ranks=1 + rank, output=f"{rank}.h5", overwrite=True)
"""
    tumble("-c", script, program=sys.executable, ranks=2)
    for rank in (0, 1):
        assert attributes(f"{rank}.h5")["ranks"] == 1 + rank
        assert attributes(f"{rank}.h5", "steady")["variance"] == pytest.approx(1 / (1 + rank))


def test_ranks_start_after_python_has_started_mpi():
    Path("start.c").write_text(  # what importing mpi4py does
        "#include <mpi.h>\nvoid start() { MPI_Init(0, 0); }\nvoid end() { MPI_Finalize(); }\n"
    )
    command("mpicc", "-shared", "-fPIC", "start.c", "-o", "start.so")
    script = f"""\
import ctypes, tumble
mpi = ctypes.CDLL("./start.so", ctypes.RTLD_GLOBAL)
mpi.start()
assert tumble.steady("{deck()}", ranks=2).attrs["ranks"] == 2
mpi.end()
"""
    command(sys.executable, "-c", script)


@pytest.mark.parametrize("option", ["overwrite", "resume"])
def test_an_older_file_is_never_returned_as_the_result(monkeypatch, option):
    tumble("steady", deck())
    monkeypatch.setenv("TUMBLE_LAUNCHER", "true")
    with pytest.raises(package.RunError, match="without writing its result"):
        package.run(deck(), output="deck.h5", **{option: True})


def test_lone_processes_share_no_temporary_folder():
    if not with_open_mpi() or " 5." in command("mpirun", "--version").stdout:
        pytest.skip("only Open MPI up to 4 removes a folder that it shares")
    Path("tmp").mkdir()
    own = os.environ | {"TMPDIR": str(Path("tmp").resolve())}
    endless = deck(SMALL.replace("3000", "1e14"))
    processes = [start("run", endless, "-o", f"{i}.h5", env=own) for i in range(2)]
    try:
        for i, process in enumerate(processes):
            wait_for(f"{i}.h5.partial", process)
        assert len(os.listdir("tmp")) == 2
        for process in processes:
            process.terminate()
            finish(process, 75)
    finally:
        for process in processes:
            if process.poll() is None:
                kill(process)
    assert os.listdir("tmp") == []
