"""Euler-Maruyama in NumPy, Numba and JAX, each written for speed.

Each takes particles through frames of equally many steps, and returns the last positions, the work
if it is wanted, and otherwise a histogram for each frame. All keep the time of each particle's next
flip, which saves a random number in every step.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numba
import numpy as np

from problem import DIFFUSIVITY, DT, TUMBLE_RATE, Array, schedule, steady_sample

NOISE = math.sqrt(2 * DIFFUSIVITY * DT)
MEAN_RUN = 2 / (TUMBLE_RATE * DT)  # steps between flips
CELLS, HALF_WIDTH = 200, 21.0
SCALE = CELLS / (2 * HALF_WIDTH)

Result = tuple[Array, Array, Array]
Peer = Callable[[int, int, int, bool], Result]


def with_numpy(count: int, frames: int, steps: int, with_work: bool) -> Result:
    rng = np.random.Generator(np.random.SFC64(1))
    k, v = schedule(frames * steps)
    x, sigma = steady_sample(count, rng)
    flip = rng.exponential(MEAN_RUN, count)
    work, scratch = np.zeros(count), np.empty(count)
    counts = np.zeros((frames, 2 * CELLS))
    for i in range(frames * steps):
        x *= 1 - k[i] * DT
        x += np.multiply(sigma, v[i] * DT, out=scratch)
        x += np.multiply(rng.standard_normal(out=scratch), NOISE, out=scratch)
        if with_work:
            work += np.multiply(np.square(x, out=scratch), (k[i + 1] - k[i]) / 2, out=scratch)
        due = np.flatnonzero(flip < i + 1)
        sigma[due] *= -1
        flip[due] += rng.exponential(MEAN_RUN, due.size)
        if not with_work and (i + 1) % steps == 0:
            cell = np.clip((x + HALF_WIDTH) * SCALE, 0, CELLS - 1).astype(int) + CELLS * (sigma < 0)
            counts[i // steps] = np.bincount(cell, minlength=2 * CELLS)
    return x, work, counts


@numba.njit(fastmath=True)
def _numba_loop(
    rng: np.random.Generator,
    xs: Array,
    sigmas: Array,
    k: Array,
    v: Array,
    frames: int,
    with_work: bool,
) -> Result:
    steps = (k.size - 1) // frames
    works = np.zeros(xs.size)
    counts = np.zeros((frames, 2 * CELLS))
    for p in range(xs.size):
        x, sigma, work = xs[p], sigmas[p], 0.0
        flip = rng.exponential(MEAN_RUN)
        for frame in range(frames):
            for i in range(frame * steps, (frame + 1) * steps):
                x += (sigma * v[i] - k[i] * x) * DT + NOISE * rng.standard_normal()
                if with_work:
                    work += (k[i + 1] - k[i]) / 2 * x * x
                if flip < i + 1:
                    sigma = -sigma
                    flip += rng.exponential(MEAN_RUN)
            cell = min(max(int((x + HALF_WIDTH) * SCALE), 0), CELLS - 1)
            counts[frame, cell + CELLS * (sigma < 0)] += 1
        xs[p], works[p] = x, work
    return xs, works, counts


def with_numba(count: int, frames: int, steps: int, with_work: bool) -> Result:
    rng = np.random.Generator(np.random.SFC64(1))
    start, controls = steady_sample(count, rng), schedule(frames * steps)
    result: Result = _numba_loop(rng, *start, *controls, frames, with_work)
    return result


@partial(jax.jit, static_argnames="with_work")
def _jax_loop(x: Any, sigma: Any, controls: Any, with_work: bool) -> Any:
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
            x += (now * v - k * x) * DT + NOISE * jax.random.normal(key, x.shape)
            return (x, work + change / 2 * x * x if with_work else work), None

        (x, work), _ = jax.lax.scan(step, (x, work), (rows, jax.random.split(key, len(rows))))
        after = sigma * (1 - 2 * ((flips < rows[-1, 3] + 1).sum(axis=0) % 2))
        cell = jnp.clip((x + HALF_WIDTH) * SCALE, 0, CELLS - 1).astype(int) + CELLS * (after < 0)
        return (x, work), jnp.bincount(cell, length=2 * CELLS)

    keys = jax.random.split(key, len(controls))
    (x, work), counts = jax.lax.scan(frame, (x, jnp.zeros_like(x)), (controls, keys))
    return x, work, counts


def with_jax(count: int, frames: int, steps: int, with_work: bool) -> Result:
    k, v = schedule(frames * steps)
    rows = np.column_stack([k[:-1], v[:-1], np.diff(k), np.arange(frames * steps)])
    start = steady_sample(count, np.random.default_rng(1))
    x, work, counts = _jax_loop(*start, rows.reshape(frames, steps, 4), with_work=with_work)
    return np.asarray(x, float), np.asarray(work, float), np.asarray(counts, float)


PEERS: dict[str, Peer] = {"NumPy": with_numpy, "Numba": with_numba, "JAX": with_jax}
