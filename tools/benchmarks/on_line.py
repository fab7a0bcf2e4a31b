"""The measures of the PDE on a line and in r, beside its peers on one core."""

import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import pde_peers
import problem
import radial_peer
from bench import Bench, show
from problem import TO_THE_END, Array

GOAL = 1e-6
Settings = dict[str, object]


def _refine(
    bench: Bench,
    peer: Callable[[int], Callable[[], Array]],
    error_of: Callable[[Array], float],
    cells: int,
    time_limit: float,
) -> tuple[float, str]:
    """A peer's time and outcome, on the first multiple of the cells that reaches the goal or takes
    too long."""
    unit = cells
    while True:
        solve = peer(cells)
        began = time.perf_counter()
        error = error_of(solve())
        seconds = time.perf_counter() - began
        if error <= GOAL:
            return bench.time(solve)[0], f"{cells} cells, error {error:.1e}"
        if seconds > time_limit:
            return seconds, f"{cells} cells, error {error:.1e}, given up"
        wanted = cells * min(1.01 * math.sqrt(error / GOAL), 1.7 if time_limit < math.inf else 5)
        cells = unit * math.ceil(wanted / unit)  # at second order


def _show_ours(
    run: Callable[..., tuple[float, float]], for_the_goal: Settings, fastest: float
) -> None:
    for settings in ({}, for_the_goal):
        seconds, error = run(**settings)
        what = ", ".join(f"{key.replace('__', '.')} {value}" for key, value in settings.items())
        if error > GOAL:
            raise SystemExit(f"tumble has the error {error} with {settings}")
        show(
            f"tumble, {what or 'at its defaults'}",
            f"{seconds * 1e3:.1f} ms, error {error:.1e}, {fastest / seconds:.0f}x",
        )


def _error_on_line(density: Array) -> float:
    return problem.final_error(density, pde_peers.edges(density.shape[1]))


def pde_run(bench: Bench, ranks: int = 0, **settings: object) -> tuple[float, float]:
    """tumble's time and error."""
    run = bench.run("pde", ranks, solvers="pde", **TO_THE_END, **settings)
    density = bench.read("protocols/smooth/pde/density")[-1]
    return run.timing["pde"], problem.final_error(density, bench.read("x_edges"))


def pde(bench: Bench) -> None:
    """Time for the PDE on a line to reach an L1 error of 1e-6 at the protocol's end."""
    fastest = math.inf
    for name, peer in pde_peers.PEERS.items():
        seconds, outcome = _refine(bench, peer, _error_on_line, 200, time_limit=fastest)
        fastest = min(fastest, seconds)
        show(name, f"{seconds:.2f} s, {outcome}")
    _show_ours(partial(pde_run, bench), {"grid__cells": 120, "grid__tolerance": 1e-6}, fastest)


def radial(bench: Bench) -> None:
    """The same for the radial PDE of an ABP in the plane."""
    rings = radial_peer.GRID_CELLS
    task = problem.swimmer("abp", 2) | TO_THE_END | {"solvers": "pde"}
    task |= {"grid__cells": rings, "grid__half_width": radial_peer.RADIUS}

    def probabilities(method: str) -> Array:
        density = bench.read(f"protocols/smooth/{method}/density")[-1]
        return np.array(density.sum(axis=0) * radial_peer.RADIUS / rings)

    bench.once(0, (), **task)
    right = probabilities("exact")  # the peer confirms it by reaching the goal

    def error_of(cells: Array) -> float:
        return float(np.abs(cells.reshape(rings, -1).sum(axis=1) - right).sum())

    def ours(**settings: object) -> tuple[float, float]:
        return bench.run("pde", 0, **task, **settings).timing["pde"], error_of(probabilities("pde"))

    def peer(cells: int) -> Callable[[], Array]:
        return partial(radial_peer.with_scipy, cells)

    seconds, outcome = _refine(bench, peer, error_of, rings, time_limit=math.inf)
    show("SciPy", f"{seconds:.2f} s, {outcome}")
    _show_ours(ours, {"grid__mesh_cells": 26, "grid__modes": 8, "grid__tolerance": 1e-6}, seconds)
