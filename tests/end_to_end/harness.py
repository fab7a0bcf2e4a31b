"""Starting tumble as a user would, and reading what it wrote."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TUMBLE_BUILD", ROOT / "build"))
TUMBLE = BUILD / "tumble"
PLOT = Path(sys.executable).parent / "tumble-plot"
MPIRUN = ROOT / "tests/mpirun.sh"
FIG2 = ROOT / "input/fig2_active_to_passive.yaml"
TIME_OUT = 200
AT_ONCE = ("--walltime", "00:00:00.001")  # stops after one round

STATES = """\
initial: {stiffness: 0.5, speed: 5, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 0.5}
"""
SMALL = (
    STATES
    + """\
protocols:
  smooth: {type: polynomial, duration: 3.4}
  fastest: {type: minimal_time, stiffness_range: smooth}
time: {end: 4, every: 1}
particles: {count: 3000}
"""
)


def deck(text=SMALL, name="deck.yaml"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def settings(**values):
    """Options for --set, with __ in place of a dot."""
    return [word for k, v in values.items() for word in ("--set", f"{k.replace('__', '.')}={v}")]


def start_process(command, **options):
    return subprocess.Popen(
        [str(word) for word in command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        start_new_session=True,
        **options,
    )


def start(*arguments, ranks=None, program=TUMBLE, **options):
    return start_process([*([MPIRUN, ranks] if ranks else []), program, *arguments], **options)


def kill(process):
    """SIGKILL for a process and all that it started; mpirun's ranks have groups of their own."""
    alive = True
    while alive:
        alive = False
        for entry in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(ProcessLookupError, FileNotFoundError):
                state, _, _, session = (entry / "stat").read_text().rpartition(")")[2].split()[:4]
                if int(session) == process.pid and state != "Z":
                    os.kill(int(entry.name), signal.SIGKILL)
                    alive = True
    process.communicate()


def cut_short(process):
    """SIGTERM, and a pause that uses up the grace in which a fast machine would finish its work."""
    for number, seconds in ((signal.SIGTERM, 0.03), (signal.SIGSTOP, 0.5), (signal.SIGCONT, 0)):
        process.send_signal(number)
        time.sleep(seconds)
    return finish(process, 75)


def finish(process, status=0):
    try:
        out, err = process.communicate(timeout=TIME_OUT)
    except subprocess.TimeoutExpired:
        kill(process)
        raise
    assert status is None or process.returncode == status, f"{process.args}\n{out}\n{err}"
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def tumble(*arguments, status=0, **options):
    return finish(start(*arguments, **options), status)


def command(*words, status=0, **options):
    return finish(start_process(words, **options), status)


def with_open_mpi():
    return re.search("Open ?(MPI|RTE)", command("mpirun", "--version").stdout) is not None


def design_summary(*arguments):
    """Each protocol's duration and mean work."""
    rows = [line.split() for line in tumble("design", *arguments).stdout.splitlines()[1:]]
    return {row[0]: (float(row[2]), float(row[6])) for row in rows if len(row) == 7}


def appears(path, process):
    """Waits for a file. False if the process ends first."""
    deadline = time.monotonic() + TIME_OUT
    while not Path(path).exists():
        if process.poll() is not None:
            return False
        assert time.monotonic() < deadline
        time.sleep(0.002)
    return True


def wait_for(path, process):
    assert appears(path, process), process.communicate()


def datasets(path, containing=""):
    found = {}

    def keep(name, item):
        if isinstance(item, h5py.Dataset) and containing in name:
            found[name] = item[()]

    with h5py.File(path) as file:
        file.visititems(keep)
    return found


def assert_identical(first, second, containing="particles/"):
    a, b = datasets(first, containing), datasets(second, containing)
    assert a
    assert a.keys() == b.keys()
    for name, values in a.items():
        assert values.tobytes() == b[name].tobytes(), name


def assert_finite(path):
    for name, values in datasets(path).items():
        assert values.dtype.kind != "f" or np.isfinite(values).all(), name


def attributes(path, group="/"):
    with h5py.File(path) as file:
        return dict(file[group].attrs)


def files():
    return sorted(path.name for path in Path().iterdir())
