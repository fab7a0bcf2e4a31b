"""The time that the optimized example decks take to design."""

import subprocess
from functools import partial
from pathlib import Path

from bench import ALL_CORES, Bench, show

INPUT = Path(__file__).resolve().parents[2] / "input"
TASKS = [
    ("optimized/passive_to_active", "best"),
    ("apparatus/lagging_trap", "best"),
    ("apparatus/quartic_trap", "best"),
    ("apparatus/double_well", "best"),
    ("apparatus/double_well", "positions"),
    ("apparatus/nestbench", "best"),
]


def design(bench: Bench) -> None:
    """Optimized protocols, as whole commands on 2 ranks."""
    launch = ["taskset", "-c", ",".join(map(str, ALL_CORES)), "mpirun", "-n", "2"]
    for deck, protocol in TASKS:
        command = [*launch, *bench.mpirun_flags, str(bench.build / "tumble"), "design"]
        command += [str(INPUT / f"{deck}.yaml"), "--protocol", protocol, "--quiet"]
        seconds, output = bench.time(partial(subprocess.check_output, command, text=True))
        row = output.splitlines()[1].split()
        show(f"{deck}, {protocol}", f"{seconds:.1f} s; duration {row[2]}, work {row[-1]}")
