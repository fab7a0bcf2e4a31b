"""The measures of the PDE in the plane."""

import math
import re
import statistics
import time
from dataclasses import replace
from typing import Any

import h5py
import numpy as np

import plane_peers
from bench import Bench, Run, show
from problem import Array

GOAL = 1e-4


def _pde(bench: Bench) -> tuple[Array, dict[str, Any]]:
    with h5py.File(bench.result) as file:
        return file["protocols/p/pde/density"][-1], dict(file["protocols/p/pde"].attrs)


def _error(density: Array, right: Array) -> float:
    cells = plane_peers.GRID_CELLS
    averages = density.reshape(cells, len(density) // cells, cells, -1).mean(axis=(1, 3))
    return float(np.abs(averages - right).sum() * (2 * plane_peers.HALF_WIDTH / cells) ** 2)


def plane(bench: Bench) -> None:
    """Time for the PDE in the plane to reach an L1 error of 1e-4, on one core."""
    bench = replace(bench, deck=plane_peers.DECK)
    bench.once(grid__mesh_cells=96, grid__modes=20)
    right = _pde(bench)[0]  # a peer that reaches the goal confirms it
    fastest = math.inf
    for name, peer in plane_peers.PEERS.items():
        cells, error, seconds = 0, 40 * GOAL, 0.0
        while error > GOAL and seconds < fastest:
            wanted = max(60, cells * min(math.sqrt(error / GOAL), 1.6))  # at second order
            cells = plane_peers.GRID_CELLS * math.ceil(wanted / plane_peers.GRID_CELLS)
            solve = peer(cells)
            began = time.perf_counter()
            error = _error(solve(), right)
            seconds = time.perf_counter() - began
            if seconds > 300:
                raise SystemExit(f"{name} still has the error {error} on {cells} cells")
        fastest = min(fastest, seconds)
        ending = "" if error <= GOAL else ", given up"
        show(f"{name}, {cells} x {cells} cells", f"{seconds:.1f} s, error {error:.1e}{ending}")
    span = [-plane_peers.HALF_WIDTH, plane_peers.HALF_WIDTH]
    choices: dict[str, dict[str, object]] = {
        "at its defaults": {},
        "on a mesh for the goal": {
            "grid__mesh_cells": 34,
            "grid__mesh_cells_y": 26,
            "grid__modes": plane_peers.DIRECTIONS,
            "grid__mesh_x": span,
            "grid__mesh_y": span,
            "grid__tolerance": 1e-6,
        },
    }
    for what, settings in choices.items():
        run = bench.run("pde", 0, **settings)
        error, seconds = _error(_pde(bench)[0], right), run.timing["pde"]
        if error > GOAL:
            raise SystemExit(f"tumble, {what}, has the error {error}")
        show(
            f"tumble, {what}",
            f"{seconds:.2f} s, error {error:.1e}, {fastest / seconds:.0f}x ({run.seconds:.2f} s)",
        )


def _sized(cells: int, steps: int, swims: bool) -> dict[str, object]:
    """About so many steps. At rest in both states, the steady solves cost next to nothing."""
    end = steps * 10 / cells**2
    speeds = {"initial__speed": 2, "target__speed": 2} if swims else {}
    return {
        "grid__mesh_cells": cells,
        "grid__modes": 32,
        "time__end": end,
        "time__every": end,
        **speeds,
    }


def _step_seconds(bench: Bench, run: Run) -> float:
    return float((run.timing["pde"] - run.timing["pde_steady"]) / _pde(bench)[1]["steps"])


def plane_scaling(bench: Bench) -> None:
    """The PDE in the plane: ranks, unknowns and messages."""
    bench = replace(bench, deck=plane_peers.DECK)
    rows = []
    for _ in bench.turns():
        row = []
        for ranks in (1, 2):
            run = bench.once(ranks, (), **_sized(250, 100, True))
            row.append(
                [run.seconds, run.timing["pde_steady"], _step_seconds(bench, run), run.megabytes]
            )
        rows.append(row)
    for n, what in enumerate(
        ("seconds in all", "seconds for two steady states", "seconds a step", "MB a rank")
    ):
        one, two = np.median(rows, axis=0)[:, n]
        ratio = statistics.median(row[0][n] / row[1][n] for row in rows)
        show(f"2e6 unknowns on 1 and 2 ranks, {what}", f"{one:.4g} and {two:.4g}, {ratio:.2f}x")

    sizes = [_sized(cells, steps, False) for cells, steps in ((79, 400), (250, 100), (791, 30))]
    times = [
        [_step_seconds(bench, bench.once(0, (), **size)) for size in sizes] for _ in bench.turns()
    ]
    small, middle, large = np.median(times, axis=0)
    show(
        "a step, 2e6 unknowns over 2e5, and 2e7 over 2e6",
        f"{middle / small:.1f}x and {large / middle:.1f}x",
    )
    _messages(bench)


def _messages(bench: Bench) -> None:
    """The root's calls on 2 ranks, as differences between two runs."""
    library = bench.build / "libcount_messages.so"
    preload = ("-x", f"LD_PRELOAD={library}", "-x", "PETSC_OPTIONS=-steady_ksp_converged_reason")

    def counts(steps: int, swims: bool) -> tuple[dict[str, Array], int, int]:
        output = bench.once(2, preload, **_sized(125, steps, swims)).output
        calls = re.findall(r"^messages (\w+) (\d+) (\d+)", output, re.MULTILINE)
        iterations = sum(map(int, re.findall(r"iterations (\d+)", output)))
        return (
            {name: np.array(rest, float) for name, *rest in calls},
            _pde(bench)[1]["steps"],
            iterations,
        )

    short, long, solved = counts(20, False), counts(220, False), counts(20, True)
    for name in long[0]:
        calls, size = (long[0][name] - short[0][name]) / (long[1] - short[1])
        show(f"125 x 125 x 32, for each step: {name}", f"{calls:.2f} calls, {size:.0f} bytes")
    for name, total in solved[0].items():
        calls, size = total / solved[2]
        show(
            f"the same, for each of {solved[2]} iterations: {name}",
            f"{calls:.2f} calls, {size:.0f} bytes",
        )
