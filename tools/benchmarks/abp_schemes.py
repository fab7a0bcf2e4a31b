"""Two textbook schemes for active Brownian particles in the plane, under Fig. 2's polynomial.

Both are linear, so each is a table with a row for each step. With e and e' the directions before
and after it, x becomes decay x + before e + after e' + noise xi, and the work gains weight |x|^2.
The second moments then follow from the table, and show a scheme's bias without sampling.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

import problem
from problem import DIFFUSIVITY, DURATION, FIRST_SPEED, STIFFNESS, Array

TURNING = problem.TUMBLE_RATE
ALIGNMENT = FIRST_SPEED / (STIFFNESS + TURNING)  # the mean of x . e at the start
FIRST_SQUARE = (2 * DIFFUSIVITY + FIRST_SPEED * ALIGNMENT) / STIFFNESS


@dataclass
class Scheme:
    rows: Array  # decay, before, after, noise, weight
    first_weight: float  # of |x|^2 at the start
    turn: float  # the standard deviation of a step's change in the angle

    def means(self) -> tuple[float, float]:
        """Of the last |x|^2, and of the work."""
        memory = math.exp(-(self.turn**2) / 2)
        square, alignment, work = FIRST_SQUARE, ALIGNMENT, self.first_weight * FIRST_SQUARE
        for decay, before, after, noise, weight in self.rows.tolist():
            square = decay * (decay * square + 2 * (before + after * memory) * alignment)
            square += before**2 + after**2 + 2 * before * after * memory + 2 * noise**2
            alignment = memory * (decay * alignment + before) + after
            work += weight * square
        return square, work


def _scheme(steps: int, share: float) -> Scheme:
    """A share of each step is made with the drift at the end of Euler's. The work is summed by the
    trapezoidal rule."""
    h = DURATION / steps
    k, v = problem.schedule(steps, h)
    kept = 1 - share * h * k[1:]
    weights = np.convolve(np.diff(k), [0.25, 0.25])
    columns = [
        kept - h * k[:-1] * (kept - share),
        h * v[:-1] * (kept - share),
        h * v[1:] * share,
        math.sqrt(2 * DIFFUSIVITY * h) * kept,
        weights[1:],
    ]
    return Scheme(np.column_stack(columns), weights[0], math.sqrt(2 * TURNING * h))


def euler(steps: int) -> Scheme:
    return _scheme(steps, 0)


def heun(steps: int) -> Scheme:
    return _scheme(steps, 0.5)


# Heun's bias is under 1e-7 here. The scatters are rounded from runs of a million, from the steady
# state and from the peers' start.
MEANS = problem.Means(*heun(50_000).means(), square_scatter=4.7, work_scatter=13.4)
PEERS_MEANS = replace(MEANS, work_scatter=24)


def fewest_steps(scheme: Callable[[int], Scheme], count: float) -> int:
    """From which on both biases stay under a third of the sampling error, to 2%."""
    steps = 50_000
    while True:
        square, work = scheme(round(steps / 1.02)).means()
        bias = max(
            abs(square - MEANS.square) / MEANS.square_scatter,
            abs(work - MEANS.work) / MEANS.work_scatter,
        )
        if bias * math.sqrt(count) > 1 / 3:
            return steps
        steps = round(steps / 1.02)


def start(count: int, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """x, y and the angle, with the steady second moments. The two means depend on nothing else, so
    the peers are spared the relaxation to the steady state."""
    angle = rng.uniform(0, 2 * math.pi, count)
    x, y = math.sqrt((FIRST_SQUARE - ALIGNMENT**2) / 2) * rng.normal(size=(2, count))
    return x + ALIGNMENT * np.cos(angle), y + ALIGNMENT * np.sin(angle), angle
