"""Run-and-tumble particles on a line by Euler-Maruyama, in NumPy, Numba and JAX.

Each takes particles through frames of equally many steps, and returns the last positions, the work
if it is wanted, and otherwise a histogram for each frame. All keep the time of each particle's next
flip, which saves a random number in every step.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import jax
import jax.numpy as jnp
import numba
import numpy as np

import problem
import well
from problem import DIFFUSIVITY, DT, TUMBLE_RATE, Array

NOISE = math.sqrt(2 * DIFFUSIVITY * DT)
MEAN_RUN = 2 / (TUMBLE_RATE * DT)  # steps between flips
CELLS, HALF_WIDTH = 200, 21.0
SCALE = CELLS / (2 * HALF_WIDTH)

Result = tuple[Array, Array, Array]


@dataclass(frozen=True)
class Trap:
    """With one control k, in which the energy is linear."""

    gradient: Callable[[Any, Any], Any]  # of the energy, given k and x
    shape: Callable[[Any], Any]  # the energy's derivative by k
    schedule: Callable[[int], tuple[Array, Array]]
    sample: Callable[[int, np.random.Generator], tuple[Array, Array]]


HARMONIC = Trap(lambda k, x: k * x, lambda x: 0.5 * x * x, problem.schedule, problem.steady_sample)
DOUBLE_WELL = Trap(
    lambda k, x: 4 * k * x * (x * x - 1) + 1,
    lambda x: (x * x - 1) ** 2,
    well.schedule,
    well.steady_sample,
)


def with_numpy(trap: Trap, count: int, frames: int, steps: int, with_work: bool) -> Result:
    """In single precision, which is the faster."""
    rng = np.random.Generator(np.random.SFC64(1))
    k, v = (control.tolist() for control in trap.schedule(frames * steps))
    x, sigma = (values.astype(np.float32) for values in trap.sample(count, rng))
    flip = rng.exponential(MEAN_RUN, count)
    work, scratch = np.zeros_like(x), np.empty_like(x)
    counts = np.zeros((frames, 2 * CELLS))
    for i in range(frames * steps):
        x -= trap.gradient(k[i], x) * DT
        x += np.multiply(sigma, v[i] * DT, out=scratch)
        x += np.multiply(rng.standard_normal(dtype=np.float32, out=scratch), NOISE, out=scratch)
        if with_work:
            work += np.multiply(trap.shape(x), k[i + 1] - k[i], out=scratch)
        due = np.flatnonzero(flip < i + 1)
        sigma[due] *= -1
        flip[due] += rng.exponential(MEAN_RUN, due.size)
        if not with_work and (i + 1) % steps == 0:
            cell = np.clip((x + HALF_WIDTH) * SCALE, 0, CELLS - 1).astype(int) + CELLS * (sigma < 0)
            counts[i // steps] = np.bincount(cell, minlength=2 * CELLS)
    return x.astype(float), work.astype(float), counts


@cache
def _numba_loop(trap: Trap) -> Any:
    gradient, shape = (numba.njit(function) for function in (trap.gradient, trap.shape))

    @numba.njit(fastmath=True)
    def loop(rng: Any, xs: Array, sigmas: Array, k: Array, v: Array, frames: int, on: bool) -> Any:
        steps = (k.size - 1) // frames
        works = np.zeros(xs.size)
        counts = np.zeros((frames, 2 * CELLS))
        for p in range(xs.size):
            x, sigma, work = xs[p], sigmas[p], 0.0
            flip = rng.exponential(MEAN_RUN)
            for frame in range(frames):
                for i in range(frame * steps, (frame + 1) * steps):
                    x += (sigma * v[i] - gradient(k[i], x)) * DT + NOISE * rng.standard_normal()
                    if on:
                        work += (k[i + 1] - k[i]) * shape(x)
                    if flip < i + 1:
                        sigma = -sigma
                        flip += rng.exponential(MEAN_RUN)
                cell = min(max(int((x + HALF_WIDTH) * SCALE), 0), CELLS - 1)
                counts[frame, cell + CELLS * (sigma < 0)] += 1
            xs[p], works[p] = x, work
        return xs, works, counts

    return loop


def with_numba(trap: Trap, count: int, frames: int, steps: int, with_work: bool) -> Result:
    rng = np.random.Generator(np.random.SFC64(1))
    start, controls = trap.sample(count, rng), trap.schedule(frames * steps)
    result: Result = _numba_loop(trap)(rng, *start, *controls, frames, with_work)
    return result


@partial(jax.jit, static_argnames=("trap", "with_work"))
def _jax_loop(trap: Trap, x: Any, sigma: Any, controls: Any, with_work: bool) -> Any:
    # Single precision, JAX's default. A scan has no cheap way to redraw a few waiting times, so
    # each particle gets enough for the whole run at the start: more than 12 flips are 1 in 1e9.
    key, waiting_key = jax.random.split(jax.random.key(1))
    flips = jnp.cumsum(MEAN_RUN * jax.random.exponential(waiting_key, (12, x.size)), axis=0)

    def frame(state: Any, inputs: Any) -> Any:
        x, work = state
        rows, key = inputs
        passed = (flips < rows[0, 3]).sum(axis=0)
        before = sigma * (1 - 2 * (passed % 2))
        first, second = (
            jnp.take_along_axis(flips, passed[None] + n, 0, mode="clip")[0] for n in (0, 1)
        )

        def step(state: Any, inputs: Any) -> Any:
            x, work = state
            (k, v, change, i), key = inputs
            now = jnp.where((first < i) != (second < i), -before, before)
            x += (now * v - trap.gradient(k, x)) * DT + NOISE * jax.random.normal(key, x.shape)
            return (x, work + change * trap.shape(x) if with_work else work), None

        (x, work), _ = jax.lax.scan(step, (x, work), (rows, jax.random.split(key, len(rows))))
        after = sigma * (1 - 2 * ((flips < rows[-1, 3] + 1).sum(axis=0) % 2))
        cell = jnp.clip((x + HALF_WIDTH) * SCALE, 0, CELLS - 1).astype(int) + CELLS * (after < 0)
        return (x, work), jnp.bincount(cell, length=2 * CELLS)

    keys = jax.random.split(key, len(controls))
    (x, work), counts = jax.lax.scan(frame, (x, jnp.zeros_like(x)), (controls, keys))
    return x, work, counts


def with_jax(trap: Trap, count: int, frames: int, steps: int, with_work: bool) -> Result:
    k, v = trap.schedule(frames * steps)
    rows = np.column_stack([k[:-1], v[:-1], np.diff(k), np.arange(frames * steps)])
    start = trap.sample(count, np.random.default_rng(1))
    x, work, counts = _jax_loop(trap, *start, rows.reshape(frames, steps, 4), with_work=with_work)
    return np.asarray(x, float), np.asarray(work, float), np.asarray(counts, float)


PEERS = {"NumPy": with_numpy, "Numba": with_numba, "JAX": with_jax}
