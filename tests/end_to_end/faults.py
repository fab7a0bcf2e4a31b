"""Making a chosen operation of a run go wrong, by preloading faults.c."""

import functools
import os
import tempfile
from pathlib import Path

from harness import appears, command, kill, start

HIT = Path("fault-hit")
_FOLDER = tempfile.TemporaryDirectory()


@functools.cache
def _library():
    library = Path(_FOLDER.name, "faults.so")
    command("cc", "-shared", "-fPIC", Path(__file__).with_suffix(".c"), "-o", library, "-ldl")
    return str(library)


def environment(fault, file="", at=1, rank=None):
    chosen = {"LD_PRELOAD": _library(), "FAULT": fault, "FAULT_FILE": file, "FAULT_AT": str(at)}
    return os.environ | chosen | ({} if rank is None else {"FAULT_RANK": str(rank)})


def kill_in_write(file, at, *arguments, ranks=None):
    """Kills a run half way through its `at`th write to a file. False if it finished first."""
    process = start(*arguments, ranks=ranks, env=environment("halt", file, at))
    try:
        hit = appears(HIT, process)
    finally:
        kill(process)
    assert hit or process.returncode == 0
    HIT.unlink(missing_ok=True)
    return hit
