"""An ABP's Fokker-Planck equation in the plane, by second-order differences in JAX and py-pde.

The swimmers start at rest in a skew double well, so that the peers need no steady solve, and swim
while the well tilts. Both peers are spared the differences in the angle, where a few directions and
the exact derivative of their series do. Each takes the cells along an axis, does its set-up and
compiling, and returns the function to be timed, which gives the final density in x and y.
"""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numba
import numpy as np
import pde

from problem import Array
from py_pde_steps import euler_steps

SPEED, DIFFUSIVITY, TURNING, DURATION = 2.0, 0.7, 0.8, 0.5
HALF_WIDTH = 3.3  # beyond it lies less than 1e-5
GRID_CELLS = 20  # on which the densities are compared
DIRECTIONS = 8
DECK = f"""\
model: {{type: abp, trap: {{potential: "0.25*(x^2 - 1)^2 + y^2 + 0.5*x*y + tilt*x"}}}}
initial: {{tilt: 0, speed: 0, diffusivity: {DIFFUSIVITY}, rotational_diffusivity: {TURNING}}}
target: {{tilt: {DURATION}}}
protocols: {{p: {{type: formula, duration: {DURATION}, tilt: t, speed: {SPEED}}}}}
solvers: [pde]
time: {{end: {DURATION}, every: {DURATION}}}
grid: {{cells: {GRID_CELLS}, half_width: {HALF_WIDTH}}}
"""
Solve = Callable[[], Array]


class Mesh:
    """Arrays are along the direction, x and y."""

    def __init__(self, cells: int) -> None:
        self.spacing = 2 * HALF_WIDTH / cells
        centres = self.spacing * (np.arange(cells) + 0.5) - HALF_WIDTH
        x, y = np.meshgrid(centres, centres, indexing="ij")
        weights = np.exp(-(0.25 * (x**2 - 1) ** 2 + y**2 + 0.5 * x * y) / DIFFUSIVITY)
        self.start = np.stack([weights / (weights.sum() * self.spacing**2)] * DIRECTIONS)
        self.drift = -(x**3 - x + 0.5 * y), -(2 * y + 0.5 * x)
        angles = 2 * np.pi * (np.arange(DIRECTIONS) + 0.5) / DIRECTIONS
        self.swimming = SPEED * np.cos(angles), SPEED * np.sin(angles)
        decay = TURNING * np.fft.fftfreq(DIRECTIONS, 1 / DIRECTIONS) ** 2
        self.turning = -np.fft.ifft(decay * np.fft.fft(np.eye(DIRECTIONS))).real
        # Euler's method at its limit of stability has an error like that of the differences.
        self.steps = int(DURATION * (4.2 * DIFFUSIVITY / self.spacing**2 + 100))


def with_jax(cells: int) -> Solve:
    """In single precision, which is its default and the faster."""
    mesh = Mesh(cells)
    h, dt = mesh.spacing, DURATION / mesh.steps
    drift_x, drift_y = (jnp.asarray(np.pad(part, 1), jnp.float32) for part in mesh.drift)
    swim_x, swim_y = (jnp.asarray(part, jnp.float32)[:, None, None] for part in mesh.swimming)
    turning = jnp.asarray(mesh.turning, jnp.float32)

    def step(number: Any, p: Any) -> Any:
        wide = jnp.pad(p, ((0, 0), (1, 1), (1, 1)))
        along_x, along_y = (drift_x - dt * number + swim_x) * wide, (drift_y + swim_y) * wide
        outflow = (
            along_x[:, 2:, 1:-1]
            - along_x[:, :-2, 1:-1]
            + along_y[:, 1:-1, 2:]
            - along_y[:, 1:-1, :-2]
        )
        around = wide[:, 2:, 1:-1] + wide[:, :-2, 1:-1] + wide[:, 1:-1, 2:] + wide[:, 1:-1, :-2]
        rate = DIFFUSIVITY * (around - 4 * p) / h**2 - outflow / (2 * h)
        return p + dt * (rate + jnp.tensordot(turning, p, 1))

    start = jnp.asarray(mesh.start, jnp.float32)
    solve = (
        jax.jit(lambda p: jax.lax.fori_loop(0, mesh.steps, step, p).mean(0)).lower(start).compile()
    )
    return lambda: np.asarray(solve(start), np.float64)


def with_py_pde(cells: int) -> Solve:
    mesh = Mesh(cells)
    grid = pde.CartesianGrid([(-HALF_WIDTH, HALF_WIDTH)] * 2, cells)
    d_dx, d_dy, laplace = (
        grid.make_operator(name, {"value": 0}, backend="numba")
        for name in ("d_dx", "d_dy", "laplace")
    )
    (drift_x, drift_y), (swim_x, swim_y), turning = (
        mesh.drift,
        mesh.swimming,
        np.ascontiguousarray(mesh.turning),
    )

    @numba.njit
    def rates(p: Array, t: float) -> Array:
        result = (turning @ np.ascontiguousarray(p).reshape(DIRECTIONS, -1)).reshape(p.shape)
        for m in range(DIRECTIONS):
            outflow = d_dx((drift_x - t + swim_x[m]) * p[m]) + d_dy((drift_y + swim_y[m]) * p[m])
            result[m] += DIFFUSIVITY * laplace(p[m]) - outflow
        return result

    solve = euler_steps(grid, rates, mesh.start, DURATION, mesh.steps)
    return lambda: solve().mean(axis=0)


PEERS: dict[str, Callable[[int], Solve]] = {"JAX": with_jax, "py-pde": with_py_pde}
