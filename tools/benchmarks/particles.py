"""The measures of the particles beside their peers, all on one core."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import abp_peers
import abp_schemes
import line_peers
import problem
import well
from bench import Bench, show
from problem import STEPS, Array, Means

PEER_PARTICLES = 20_000  # few enough for the cache; the peers' cost is linear in them
Peer = Callable[[], tuple[Array, Array | None]]  # gives each particle's last |x|^2 and its work


def _seconds(bench: Bench, peers: dict[str, Peer], means: Means) -> dict[str, float]:
    """For one particle."""
    seconds = {}
    for name, peer in peers.items():
        if name in ("Numba", "JAX"):
            peer()  # compiles it
        whole, (square, work) = bench.time(peer)
        means.check(name, square.size, square.mean(), None if work is None else work.mean())
        seconds[name] = whole / square.size
    return seconds


def _on_line(trap: line_peers.Trap, frames: int, with_work: bool) -> dict[str, Peer]:
    def run(peer: Callable[..., line_peers.Result]) -> tuple[Array, Array | None]:
        x, work, _ = peer(trap, PEER_PARTICLES, frames, 100, with_work)
        return x**2, work if with_work else None

    return {name: partial(run, peer) for name, peer in line_peers.PEERS.items()}


def _in_plane(scheme: abp_schemes.Scheme, count: int = PEER_PARTICLES // 2) -> dict[str, Peer]:
    return {name: partial(peer, scheme, count) for name, peer in abp_peers.PEERS.items()}


def _compare_steps(bench: Bench, pattern: str, peers: dict[str, Peer], means: Means) -> None:
    rows: dict[str, Any] = bench.micro(pattern)
    for name, row in rows.items():
        if "work" in row:
            means.check(name, row["particles"], row["square"], row["work"])
    rates = {name: row["items_per_second"] for name, row in sorted(rows.items(), reverse=True)}
    rates |= {name: STEPS / seconds for name, seconds in _seconds(bench, peers, means).items()}
    for name, rate in rates.items():
        show(name, f"{rate / 1e6:.1f} million")
    rates["the fastest Python peer"] = max(rates[name] for name in line_peers.PEERS)
    for name in rows:
        kernel, _, target = name.partition("/")
        if target and kernel != "normals":
            for other in ("scalar", "LAMMPS", "the fastest Python peer", f"normals/{target}"):
                if other in rates:
                    show(f"{name} over {other}", f"{rates[name] / rates[other]:.3g}x")


def steps(bench: Bench) -> None:
    """Steps per second at dt = 1e-3, with work: run-and-tumble particles on a line."""
    peers = _on_line(line_peers.HARMONIC, STEPS // 100, True)
    _compare_steps(bench, "^(line|normals|scalar)", peers, problem.MEANS)


def abp_steps(bench: Bench) -> None:
    """The same for active Brownian particles in the plane."""
    lammps: Peer = partial(abp_peers.with_lammps, PEER_PARTICLES // 2)
    peers = _in_plane(abp_schemes.euler(STEPS)) | {"LAMMPS": lammps}
    _compare_steps(bench, "^abp", peers, abp_schemes.PEERS_MEANS)


def well_steps(bench: Bench) -> None:
    """The same on a line in a double well, which tumble reads as a formula."""
    replace(bench, deck=well.DECK).once(solvers="pde")
    variance, mean, fourth, work = (
        bench.read(f"protocols/smooth/pde/{name}")[-1].item()
        for name in ("variance", "mean_position", "fourth_moment", "mean_work")
    )
    square = variance + mean**2
    means = Means(square, work, math.sqrt(fourth - square**2), well.WORK_SCATTER)
    _compare_steps(bench, "^well", _on_line(line_peers.DOUBLE_WELL, STEPS // 100, True), means)


def frames(bench: Bench) -> None:
    """Time for 1e6 particles to t = 12, with 120 frames of histograms and no work."""
    ours = bench.run(solvers="particles", particles__work=False)
    peers = _seconds(bench, _on_line(line_peers.HARMONIC, 120, False), problem.MEANS)
    peers["scalar C++"] = 12_000 / bench.micro("scalar")["scalar"]["items_per_second"]
    for name, seconds in peers.items():
        show(f"{name}, scaled up from fewer particles", f"{1e6 * seconds:.0f} s")
    for what, seconds in (
        ("the particles", ours.timing["particles"]),
        ("the whole process", ours.seconds),
    ):
        show(f"tumble, {what}", f"{seconds:.3f} s, {1e6 * min(peers.values()) / seconds:.0f}x")
    for part in ("particles_start", "particles_steps", "particles_tallies", "output"):
        show(f"share of {part} in /timing", f"{ours.timing[part] / ours.timing['total']:.0%}")


def answer(bench: Bench) -> None:
    """Time to the variance and work of 1e6 ABPs, with a bias under a third of their errors."""
    means, count = abp_schemes.MEANS, 1e6
    task = problem.swimmer("abp", 2) | problem.TO_THE_END | {"solvers": "particles"}
    ours = bench.run("particles", 0, **task).timing["particles"]
    found = {
        name: bench.read(f"protocols/smooth/particles/{name}")[-1]
        for name in ("variance", "mean_work", "variance_error", "mean_work_error")
    }
    means.check("tumble", count, found["variance"], found["mean_work"], bias=0)
    scatters = np.array([found["variance_error"], found["mean_work_error"]]) * math.sqrt(count)
    if not np.allclose(scatters, [means.square_scatter, means.work_scatter], rtol=0.05):
        raise SystemExit(f"the scatters are {scatters}, against {means}")
    show("tumble", f"{ours:.2f} s")
    for scheme in (abp_schemes.euler, abp_schemes.heun):
        length = abp_schemes.fewest_steps(scheme, count)
        peers = _in_plane(scheme(length))
        for name, seconds in _seconds(bench, peers, abp_schemes.PEERS_MEANS).items():
            show(
                f"{name}, {length} steps of {scheme.__name__.title()}'s, scaled up",
                f"{count * seconds:.1f} s, {count * seconds / ours:.1f}x",
            )
