"""Finding the program, running it, and ending its ranks."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import psutil

from tumble.launching import launcher

_PROGRESS = re.compile(r": +(\d+%, )?\d+:\d\d:\d\d (elapsed|remaining)")
_SECONDS_TO_STOP = 10


@dataclass
class Ending:
    """How a run of the program ended."""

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


def execute(ranks: int, arguments: Sequence[str], reword: Callable[[str], str]) -> Ending:
    """Run the program. Each line that it prints passes through `reword`, and is shown."""
    program = find_program()
    words, environment = launcher(ranks)
    errors = []
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as output,
        subprocess.Popen(
            [*words, program, *arguments],
            env=environment,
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
    """Stop the job. The signal goes to the ranks, so that a run can write its checkpoint. Their
    launcher may have had the terminal's signal already, and would kill them at a second one."""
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
