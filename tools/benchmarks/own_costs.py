"""The measures of tumble against itself: how its cost grows."""

import os
import statistics
import time

from against_peers import pde_run
from bench import Bench, show


def scaling(bench: Bench) -> None:
    """Ranks, particles and cells."""
    pairs = [[bench.once(n, particles__count=1e7) for n in (1, 2)] for _ in range(bench.repeats)]
    inside = statistics.median(one.timing["total"] / two.timing["total"] for one, two in pairs)
    outside = statistics.median(one.seconds / two.seconds for one, two in pairs)
    show("2 ranks against 1, 1e7 particles, by /timing's total", f"{inside:.2f}x")
    show("the same, with mpirun's start and end", f"{outside:.2f}x")

    lean = {"solvers": "particles", "particles__work": False}
    small, large = (bench.once(2, (), particles__count=n, **lean) for n in (1e7, 1e8))
    show(
        "memory of a rank, 1e7 and 1e8 particles",
        f"{small.megabytes:.0f} and {large.megabytes:.0f} MB",
    )
    show(
        "time for 1e8 particles over 1e7",
        f"{large.timing['particles'] / small.timing['particles']:.1f}x",
    )

    times = [pde_run(bench, grid__cells=cells)[0] for cells in (200, 2000, 20_000)]
    show(
        "PDE time, 2000 cells over 200, and 20,000 over 2000",
        f"{times[1] / times[0]:.1f}x and {times[2] / times[1]:.1f}x",
    )
    shared = pde_run(bench, 2, grid__cells=2000, grid__ranks=2)[0]
    show("PDE time on 2 ranks over 1, 2000 cells", f"{shared / times[1]:.1f}x")

    quench, fastest = "{type: quench}", "{type: minimal_time, stiffness_range: smooth}"
    fig2 = bench.run(ranks=2, protocols__quench=quench, protocols__fastest=fastest)
    show("all of Fig. 2, left, on 2 ranks", f"{fig2.seconds:.1f} s")


def costs(bench: Bench) -> None:
    """Fast tumbling, the quartic trap, and stored particles."""
    micro = bench.micro("tumbling|quartic")
    for name in ("100", "1000", "unvectorised"):
        row = micro[f"tumbling/{name}"]
        what = (
            "gamma = 100 mu k, without vectors"
            if name == "unvectorised"
            else f"gamma = {name} mu k"
        )
        show(f"time for each flip, {what}", f"{row['real_time'] / row['flips']:.1f} ns")
    for name, what in (("tumbling/with_work", "gamma = 100 mu k"), ("quartic", "quartic trap")):
        show(
            f"steps per second at dt = 1e-3, {what}",
            f"{micro[name]['items_per_second'] / 1e6:.0f} million",
        )

    for ranks in (1, 2):
        ratios = []
        for _ in range(bench.repeats):
            run = bench.once(ranks, solvers="particles", particles__count=5e5, particles__store=5e5)
            size = bench.result.stat().st_size
            bench.result.unlink()
            ratios.append(_plain_write_seconds(bench, size) / run.timing["output_stored"])
        show(
            f"speed of storing {size / 1e9:.1f} GB on {ranks} rank(s), over a plain write",
            f"{statistics.median(ratios):.2f}x, with {run.megabytes:.0f} MB a rank",
        )


def swimmers(bench: Bench) -> None:
    """All of Fig. 2, left, with each swimmer at the same rate of turning, on 2 ranks."""
    fig2 = {
        "protocols__quench": "{type: quench}",
        "protocols__fastest": "{type: minimal_time, stiffness_range: smooth}",
    }
    for kind, dimension, control, value in (
        ("rtp", 1, "tumble_rate", 0.2),
        ("rtp", 2, "tumble_rate", 0.2),
        ("abp", 2, "rotational_diffusivity", 0.2),
        ("abp", 3, "rotational_diffusivity", 0.1),
        ("aoup", 1, "persistence_time", 5),
    ):
        run = bench.run("", 2, **_swimmer(kind, dimension, control, value), **fig2)
        parts = ", ".join(
            f"{part} {run.timing[part]:.1f}" for part in ("particles", "pde", "validation")
        )
        show(f"{kind} in {dimension}D", f"{run.seconds:.1f} s ({parts}), {run.megabytes:.0f} MB")

    abp = _swimmer("abp", 2, "rotational_diffusivity", 0.2)
    small, large = (
        bench.once(2, (), solvers="particles", particles__count=n, **abp) for n in (1e6, 1e7)
    )
    show(
        "memory of a rank, 1e6 and 1e7 ABPs", f"{small.megabytes:.0f} and {large.megabytes:.0f} MB"
    )


def traps(bench: Bench) -> None:
    """A user's potential: its steps beside the quartic trap's, and a whole run on 2 ranks."""
    micro = bench.micro("potential|quartic")
    quartic = micro["quartic"]["items_per_second"]
    for name, row in sorted(micro.items()):
        steps = row["items_per_second"]
        show(f"steps per second, {name}", f"{steps / 1e6:.0f} million, {steps / quartic:.2f}x")
    run = bench.run(
        ranks=2,
        model='{trap: {potential: "barrier*(x^2 - 1)^2 + tilt*x"}}',
        initial="{barrier: 3, tilt: 0, speed: 1.5, diffusivity: 1, tumble_rate: 1}",
        target="{tilt: 2}",
        protocols="{quench: {type: quench}}",
        time="null",
    )
    parts = ", ".join(f"{part} {run.timing[part]:.1f}" for part in ("design", "particles", "pde"))
    show("a quench of the double well, at the defaults", f"{run.seconds:.1f} s ({parts})")


def _swimmer(kind: str, dimension: int, control: str, value: float) -> dict[str, object]:
    return {
        "model": f"{{type: {kind}, dimension: {dimension}}}",
        "initial": f"{{stiffness: 0.5, speed: 5, diffusivity: 1, {control}: {value}}}",
    }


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
