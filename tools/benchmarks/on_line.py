"""The measures that set tumble beside its peers, all on one core."""

import math
import time
from functools import partial

import h5py
import numpy as np

import particle_peers
import pde_peers
import problem
from bench import Bench, show

PEER_PARTICLES = 20_000  # few enough for the cache; the peers' cost is linear in them
PDE_GOAL = 1e-6


def _peer_seconds(bench: Bench, frames: int, with_work: bool) -> dict[str, float]:
    """For PEER_PARTICLES, through frames of 100 steps."""
    seconds = {}
    for name, peer in particle_peers.PEERS.items():
        run = partial(peer, PEER_PARTICLES, frames, 100, with_work)
        if name != "NumPy":
            run()  # compiles it
        seconds[name], (x, work, _) = bench.time(run)
        mean_work = float(work.mean()) if with_work else None
        problem.check_ensemble(name, PEER_PARTICLES, float(np.mean(x**2)), mean_work)
    return seconds


def steps(bench: Bench) -> None:
    """Particle steps per second, at dt = 1e-3, with tumbles and work."""
    micro = bench.micro("kernel|normals|scalar")
    rates = {name: row["items_per_second"] for name, row in sorted(micro.items(), reverse=True)}
    for name, row in micro.items():
        if "mean_work" in row:
            problem.check_ensemble(name, row["particles"], row["variance"], row["mean_work"])
    peers = {name: PEER_PARTICLES * 3400 / t for name, t in _peer_seconds(bench, 34, True).items()}
    for name, rate in (rates | peers).items():
        show(name, f"{rate / 1e6:.0f} million")
    for name, rate in rates.items():
        if name.startswith("kernel/"):
            ceiling = rates[name.replace("kernel", "normals")]
            show(f"{name} over scalar C++", f"{rate / rates['scalar']:.1f}x")
            show(f"{name} over the fastest Python peer", f"{rate / max(peers.values()):.1f}x")
            show(f"{name} over its normals alone", f"{rate / ceiling:.0%}")


def frames(bench: Bench) -> None:
    """Time for 1e6 particles to t = 12, with 120 frames of histograms and no work."""
    ours = bench.run(solvers="particles", particles__work=False)
    peers = {n: t * 1e6 / PEER_PARTICLES for n, t in _peer_seconds(bench, 120, False).items()}
    peers["scalar C++"] = 1e6 * 12_000 / bench.micro("scalar")["scalar"]["items_per_second"]
    for name, seconds in peers.items():
        show(f"{name}, scaled up from fewer particles", f"{seconds:.0f} s")
    fastest = min(peers.values())
    for what, seconds in (
        ("the particles", ours.timing["particles"]),
        ("the whole process", ours.seconds),
    ):
        show(f"tumble, {what}", f"{seconds:.3f} s, {fastest / seconds:.0f}x")
    for part in ("particles_start", "particles_steps", "particles_tallies", "output"):
        show(f"share of {part} in /timing", f"{ours.timing[part] / ours.timing['total']:.0%}")


def pde_run(bench: Bench, ranks: int = 0, **settings: object) -> tuple[float, float]:
    """tumble's time and error."""
    end = problem.DURATION
    run = bench.run("pde", ranks, solvers="pde", time__end=end, time__every=end, **settings)
    with h5py.File(bench.result) as file:
        error = problem.final_error(file["protocols/smooth/pde/density"][-1], file["x_edges"][()])
    return run.timing["pde"], error


def _refine(bench: Bench, name: str, patience: float) -> tuple[float, float, int]:
    """A peer's time, error and cells, on the first grid that reaches the goal or takes too long."""
    cells = 200
    while True:
        solve = pde_peers.PEERS[name](cells)
        began = time.perf_counter()
        error = problem.final_error(solve(), pde_peers.edges(cells))
        seconds = time.perf_counter() - began
        if error <= PDE_GOAL:
            return bench.time(solve)[0], error, cells
        if seconds > patience:
            return seconds, error, cells
        cells = round(cells * min(1.02 * math.sqrt(error / PDE_GOAL), 1.7))  # at second order


def pde(bench: Bench) -> None:
    """Time for the PDE to reach an L1 error of 1e-6 at the protocol's end."""
    fastest = math.inf
    for name in pde_peers.PEERS:
        seconds, error, cells = _refine(bench, name, patience=fastest)
        fastest = min(fastest, seconds)
        ending = "" if error <= PDE_GOAL else ", given up"
        show(f"{name}, {cells} cells", f"{seconds:.2f} s, error {error:.1e}{ending}")
    choices: dict[str, dict[str, float]] = {
        "at its defaults": {},
        "120 cells and tolerance 1e-6": {"grid__cells": 120, "grid__tolerance": 1e-6},
    }
    for what, settings in choices.items():
        seconds, error = pde_run(bench, 0, **settings)
        if error > PDE_GOAL:
            raise SystemExit(f"tumble, {what}, has the error {error}")
        show(
            f"tumble, {what}",
            f"{seconds * 1e3:.1f} ms, error {error:.1e}, {fastest / seconds:.0f}x",
        )
