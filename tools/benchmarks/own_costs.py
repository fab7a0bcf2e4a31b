"""The measures of tumble against itself: how its cost grows."""

import os
import statistics
import time

import problem
from bench import Bench, Run, show
from on_line import pde_run

SWIMMERS = [
    (kind, d) for kind in ("rtp", "abp", "aoup") for d in (1, 2, 3) if (kind, d) != ("abp", 1)
]
FIG2 = {
    "protocols__quench": "{type: quench}",
    "protocols__fastest": "{type: minimal_time, stiffness_range: smooth}",
}


def _waiting(run: Run) -> float:
    """The share of the root's time for the particles in which it computes nothing."""
    busy = sum(run.timing[f"particles_{part}"] for part in ("start", "steps", "tallies"))
    return 1 - busy / run.timing["particles"]


def ranks(bench: Bench) -> None:
    """The particles on 2 ranks against 1, and a rank's memory for few and for many."""
    for kind, dimension in SWIMMERS:
        task = problem.swimmer(kind, dimension) | {"solvers": "particles"}
        few = bench.once(2, (), particles__count=1e5, **task)
        task["particles__count"] = count = round(2e5 / few.timing["particles"], -5)  # for 2 s
        pairs = [[bench.once(n, (), **task) for n in (1, 2)] for _ in range(bench.repeats)]
        ratios = sorted(one.timing["particles"] / two.timing["particles"] for one, two in pairs)
        show(
            f"{kind} in {dimension}D, {count:.1e} particles",
            f"{statistics.median(ratios):.2f}x ({ratios[0]:.2f} to {ratios[-1]:.2f}); "
            f"waiting {statistics.median(_waiting(two) for _, two in pairs):.1%}; "
            f"{pairs[0][1].megabytes:.0f} MB, and {few.megabytes:.0f} MB for 1e5",
        )


def scaling(bench: Bench) -> None:
    """Particles and cells."""
    lean = {"solvers": "particles", "particles__work": False}
    small, large = (bench.once(2, (), particles__count=n, **lean) for n in (3e6, 3e7))
    show(
        "memory of a rank, 3e6 and 3e7 particles",
        f"{small.megabytes:.0f} and {large.megabytes:.0f} MB",
    )
    show(
        "time for 3e7 particles over 3e6",
        f"{large.timing['particles'] / small.timing['particles']:.1f}x",
    )

    times = [pde_run(bench, grid__cells=cells)[0] for cells in (200, 2000, 20_000)]
    show(
        "PDE time, 2000 cells over 200, and 20,000 over 2000",
        f"{times[1] / times[0]:.1f}x and {times[2] / times[1]:.1f}x",
    )
    shared = pde_run(bench, 2, grid__cells=2000, grid__ranks=2)[0]
    show("PDE time on 2 ranks over 1, 2000 cells", f"{shared / times[1]:.1f}x")


def costs(bench: Bench) -> None:
    """Steps of other swimmers and in other traps, flips, and stored particles."""
    for name, row in sorted(bench.micro("^(other|flips)").items()):
        kind, _, what = name.partition("/")
        if kind == "flips":
            show(f"each flip, gamma = {what} mu k", f"{row['real_time'] / row['flips']:.1f} ns")
        else:
            show(f"steps per second, {what}", f"{row['items_per_second'] / 1e6:.0f} million")

    for size in (1, 2):
        ratios = []
        for _ in bench.turns():
            run = bench.once(size, solvers="particles", particles__count=5e5, particles__store=5e5)
            stored = bench.result.stat().st_size
            bench.result.unlink()
            ratios.append(_plain_write_seconds(bench, stored) / run.timing["output_stored"])
        show(
            f"speed of storing {stored / 1e9:.1f} GB on {size} rank(s), over a plain write",
            f"{statistics.median(ratios):.2f}x, with {run.megabytes:.0f} MB a rank",
        )


def whole_runs(bench: Bench) -> None:
    """On 2 ranks: all of Fig. 2, left, with each swimmer, and a quench of a double well."""
    tasks = {
        f"{kind} in {dimension}D": problem.swimmer(kind, dimension) | FIG2
        for kind, dimension in SWIMMERS
        if kind != "aoup" or dimension == 1  # the others have no PDE
    }
    tasks["the double well"] = {
        "model": '{trap: {potential: "barrier*(x^2 - 1)^2 + tilt*x"}}',
        "initial": "{barrier: 3, tilt: 0, speed: 1.5, diffusivity: 1, tumble_rate: 1}",
        "target": "{tilt: 2}",
        "protocols": "{quench: {type: quench}}",
        "time": "null",
    }
    for name, task in tasks.items():
        run = bench.run("", 2, **task)
        parts = ", ".join(f"{part} {run.timing[part]:.1f}" for part in ("particles", "pde"))
        show(name, f"{run.seconds:.1f} s ({parts}), {run.megabytes:.0f} MB")


def _plain_write_seconds(bench: Bench, size: int) -> float:
    """Into the page cache, as far as /timing follows the stored particles."""
    chunk = os.urandom(1 << 24)
    path = bench.folder / "plain"
    began = time.perf_counter()
    with path.open("wb", buffering=0) as file:
        for offset in range(0, size, len(chunk)):
            file.write(chunk[: size - offset])
    seconds = time.perf_counter() - began
    path.unlink()
    return seconds


def messages(bench: Bench) -> None:
    """The root's MPI calls on 2 ranks, for the model of large runs."""
    preload = ("-x", f"LD_PRELOAD={bench.build / 'libcount_messages.so'}")
    for count in (1e6, 1e7):
        run = bench.once(2, preload, particles__count=count)
        serial = run.timing["total"] - run.timing["particles"]
        show(f"{count:.0e} particles", f"{run.timing['particles']:.2f} s, and {serial:.2f} s else")
        for line in run.output.splitlines():
            if line.startswith("messages "):
                _, name, calls, size = line.split()
                show(f"  {name}", f"{calls} calls, {size} bytes")
