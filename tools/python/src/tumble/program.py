"""Finding the program, starting its ranks, and ending them."""

import contextlib
import numbers
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import psutil

from tumble.errors import InputError

_PROGRESS = re.compile(r": +(\d+%, )?\d+:\d\d:\d\d (elapsed|remaining)")
_SECONDS_TO_STOP = 10


@dataclass
class Ending:
    status: int
    output: str
    errors: str  # without the progress


def find_program() -> str:
    named = os.environ.get("TUMBLE")
    if found := shutil.which(named or "tumble"):
        return os.path.abspath(found)
    if named:
        raise FileNotFoundError(
            f"TUMBLE is '{named}', which is no program. Set it to the path of tumble, such as "
            "build/tumble, or unset it to use the one on the PATH."
        )
    raise FileNotFoundError(
        "The program tumble is not on the PATH; this package does not bring it. Install its .deb, "
        "or build it with tools/quickstart. Then put its folder on the PATH, or its path in the "
        "environment variable TUMBLE."
    )


def launcher(ranks: int) -> list[str]:
    if isinstance(ranks, bool) or not isinstance(ranks, numbers.Integral) or ranks < 1:
        raise InputError(f"ranks: {ranks!r} is not a whole number of at least 1.")
    chosen = shlex.split(os.environ.get("TUMBLE_LAUNCHER", ""))
    if ranks == 1 and not chosen:
        return []
    words = [*(chosen or ["mpirun"]), "-n", str(ranks)]
    if not shutil.which(words[0]):
        raise FileNotFoundError(
            f"{words[0]} is not on the PATH. Load the MPI that tumble was built with, or name "
            "another launcher, such as srun, in the environment variable TUMBLE_LAUNCHER."
        )
    return words if chosen else words + _open_mpi_flags(ranks)


def _open_mpi_flags(ranks: int) -> list[str]:
    """Only those without which it would refuse."""
    about = subprocess.run(["mpirun", "--version"], capture_output=True, text=True, check=False)
    if not re.search("Open ?(MPI|RTE)", about.stdout):
        return []
    cores = psutil.cpu_count(logical=False) or 1
    if hasattr(os, "sched_getaffinity"):
        cores = min(cores, len(os.sched_getaffinity(0)))
    return ["--allow-run-as-root"] * (os.geteuid() == 0) + ["--oversubscribe"] * (ranks > cores)


def execute(ranks: int, arguments: Sequence[str], reword: Callable[[str], str]) -> Ending:
    """All that the program prints passes through `reword`, and is shown."""
    program = find_program()
    errors = []
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as output,
        subprocess.Popen(
            [*launcher(ranks), program, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        ) as process,
    ):
        try:
            for line in map(reword, process.stderr or ()):
                print(line, end="", file=sys.stderr, flush=True)
                if not _PROGRESS.search(line):
                    errors.append(line)
            process.wait()
        except BaseException:
            _stop(process, program)
            raise
        finally:
            output.seek(0)
            printed = "".join(map(reword, output))
            print(printed, end="", flush=True)
    return Ending(process.returncode, printed, "".join(errors))


def _family(pid: int) -> list[psutil.Process]:
    with contextlib.suppress(psutil.Error):
        first = psutil.Process(pid)
        return [first, *first.children(recursive=True)]
    return []


def _stop(process: subprocess.Popen[str], program: str) -> None:
    """The ranks are asked first, so that a run can write its checkpoint. Their launcher may have
    had the terminal's signal too, and at a second one it would kill them."""
    family = _family(process.pid)
    try:
        ranks = []
        for member in family:
            with contextlib.suppress(psutil.Error):
                if member.cmdline()[:1] == [program]:
                    member.terminate()
                    ranks.append(member)
        if not ranks:
            process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_SECONDS_TO_STOP)
    finally:  # also at a second interrupt
        for member in family + (_family(process.pid) if process.poll() is None else []):
            with contextlib.suppress(psutil.Error):
                member.kill()
        process.wait()
