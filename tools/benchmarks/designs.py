"""The measures of the optimiser."""

import subprocess
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import h5py
import numpy as np

import design_peers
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


def _check(bench: Bench, name: str, goal: design_peers.Goal) -> str:
    """The last run's protocol, as tumble's PDE found it."""
    with h5py.File(bench.result) as file:
        found = dict(file["protocols/best"].attrs)
    duration, work, distance = (found[key] for key in ("duration", "mean_work", goal.distance))
    outcome = f"duration {duration:.3f}, work {work:.3f}, distance {distance:.2e}"
    if duration > goal.duration or work > goal.work or distance > goal.tolerance:
        raise SystemExit(f"{name} misses its goal: {outcome}")
    return outcome


def optimiser(bench: Bench) -> None:
    """Time to design a protocol that meets a goal, on one core."""
    for deck, (peer, goal) in design_peers.PEERS.items():
        task = replace(bench, deck=(INPUT / "apparatus" / f"{deck}.yaml").read_text())
        began = time.perf_counter()
        with design_peers.in_double_precision():
            search = peer()
            compiling = time.perf_counter() - began
            searching, controls = bench.time(search)
        table = bench.folder / "controls.csv"
        np.savetxt(table, controls, delimiter=",", header="stiffness,speed", comments="")
        protocol = f"type: table, file: {table}, interpolation: step, duration: {goal.duration}"
        task.once(solvers="pde", protocols=f"{{best: {{{protocol}}}}}")
        show(f"{deck}, JAX and SciPy", f"{searching:.2f} s; {_check(task, 'the peer', goal)}")
        show("  its set-up and compiling", f"{compiling:.2f} s")

        one_start = {"protocols__best__starts": 1, "protocols__best__pieces": len(controls)}
        ours = task.run("design", 0, solvers="pde", **one_start).timing["design"]
        show(f"{deck}, tumble", f"{ours:.2f} s; {_check(task, 'tumble', goal)}")
        show(
            "  against the peer with its compiling, and without",
            f"{(compiling + searching) / ours:.1f}x and {searching / ours:.2f}x",
        )


def design(bench: Bench) -> None:
    """Optimized protocols, as whole commands on 2 ranks."""
    launch = ["taskset", "-c", ",".join(map(str, ALL_CORES)), "mpirun", "-n", "2"]
    for deck, protocol in TASKS:
        command = [*launch, *bench.mpirun_flags, str(bench.build / "tumble"), "design"]
        command += [str(INPUT / f"{deck}.yaml"), "--protocol", protocol, "--quiet"]
        seconds, output = bench.time(partial(subprocess.check_output, command, text=True))
        row = output.splitlines()[1].split()
        show(f"{deck}, {protocol}", f"{seconds:.1f} s; duration {row[2]}, work {row[-1]}")
