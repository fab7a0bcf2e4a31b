"""The command and the environment that start the program as an MPI job of its own.

Python may itself be a rank of an MPI job, or run in a Slurm job step. A child that inherited their
variables would try to join that job.
"""

import numbers
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import uuid
from collections.abc import Mapping
from pathlib import Path

import psutil

from tumble.errors import InputError

# The variables that launchers set for their ranks. The user's own settings of MPI do not match.
_OF_A_RANK = re.compile(
    r"OMPI_(?!MCA_|ALLOW_RUN_AS_ROOT|PRTERUN)|PMIX_(?!MCA_|\w*PREFIX)|PMI_|MPI_LOCAL|PRTE_LAUNCHED"
    r"|OPAL_USER_PARAMS_GIVEN|ORTE_SCHIZO_DETECTION|HYDI_"
    r"|OMPI_MCA_(ess|pmix$|initial_wdir|num_procs|mpi_oversubscribe|shmem_RUNTIME)"
    r"|OMPI_MCA_orte_(ess_|app_num|num_nodes|launch$|precondition|\w+_(uri|session_dir|binding)$"
    r"|bound_at_launch|externally_bound)"
)


def launcher(ranks: int) -> tuple[list[str], dict[str, str]]:
    """The words that go before the program's name, and its environment."""
    if isinstance(ranks, bool) or not isinstance(ranks, numbers.Integral) or ranks < 1:
        raise InputError(f"ranks: {ranks!r} is not a whole number of at least 1.")
    # An MPI_Init in this process, as by mpi4py, sets variables that os.environ does not show. So
    # the environment is always passed, and never inherited.
    environment = {name: value for name, value in os.environ.items() if not _OF_A_RANK.match(name)}
    chosen = shlex.split(os.environ.get("TUMBLE_LAUNCHER", ""))
    if not chosen and (ranks == 1 or not _may_use_other_nodes(os.environ)):
        environment = {k: v for k, v in environment.items() if not k.startswith("SLURM_")}
    if ranks == 1 and not chosen:
        return [], environment
    words = [*(chosen or ["mpirun"]), "-n", str(ranks)]
    if not shutil.which(words[0]):
        raise FileNotFoundError(
            f"{words[0]} is not on the PATH. Load the MPI that tumble was built with, or name "
            "another launcher, such as srun, in the environment variable TUMBLE_LAUNCHER."
        )
    if not chosen and _is_open_mpi(environment):
        words += _open_mpi_flags(ranks, environment)
        # Launchers that share a temporary folder may remove it under each other.
        base = environment.get("OMPI_MCA_orte_tmpdir_base") or tempfile.gettempdir()
        environment["OMPI_MCA_orte_top_session_dir"] = f"{base}/ompi.tumble.{uuid.uuid4().hex}"
    return words, environment


def _slurm_tasks(environment: Mapping[str, str]) -> list[int]:
    """The tasks on each node of the allocation, from a text such as 4(x2),3."""
    runs = re.findall(r"(\d+)(?:\(x(\d+)\))?", environment.get("SLURM_TASKS_PER_NODE", ""))
    return [int(tasks) for tasks, nodes in runs for _ in range(int(nodes or 1))]


def _may_use_other_nodes(environment: Mapping[str, str]) -> bool:
    """Whether a Slurm job has several nodes, on which no other ranks of Python's own job run."""
    is_a_rank = "OMPI_COMM_WORLD_RANK" in environment or "MPI_LOCALRANKID" in environment
    return len(_slurm_tasks(environment)) > 1 and not is_a_rank


def _is_open_mpi(environment: Mapping[str, str]) -> bool:
    about = subprocess.run(
        ["mpirun", "--version"], env=environment, capture_output=True, text=True, check=False
    )
    return re.search("Open ?(MPI|RTE)", about.stdout) is not None


def _open_mpi_flags(ranks: int, environment: Mapping[str, str]) -> list[str]:
    """The flags without which mpirun would refuse, or would bind to cores that are not ours."""
    flags = ["--allow-run-as-root"] * (os.geteuid() == 0)
    slots = sum(_slurm_tasks(environment))
    if not slots:
        slots = _usable_cores()
        if slots < (psutil.cpu_count(logical=False) or 1):
            flags += ["--bind-to", "none"]
    return flags + ["--oversubscribe"] * (ranks > slots)


def _usable_cores() -> int:
    """The physical cores that this process may use. Open MPI counts each as one slot."""
    cores = psutil.cpu_count(logical=False) or 1
    if not hasattr(os, "sched_getaffinity"):
        return cores
    cpus = os.sched_getaffinity(0)
    siblings = "/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list"
    try:
        return len({Path(siblings.format(cpu)).read_text() for cpu in cpus})
    except OSError:
        return min(cores, len(cpus))
