"""The benchmark's problem and its exact answers, apart from tumble: Fig. 2, left, polynomial."""

import math

import numpy as np
import numpy.typing as npt
from scipy import special

Array = npt.NDArray[np.float64]

STIFFNESS, TUMBLE_RATE, DIFFUSIVITY = 0.5, 0.2, 1.0  # and the mobility is 1
FIRST_SPEED, LAST_SPEED, DURATION = 5.0, 0.5, 3.4
BETA = TUMBLE_RATE / (2 * STIFFNESS)
DT = 1e-3

FINAL_VARIANCE = 2.7142857143
MEAN_WORK = 34.363505865

DECK = f"""\
initial: {{stiffness: {STIFFNESS}, speed: {FIRST_SPEED}, diffusivity: {DIFFUSIVITY},
          tumble_rate: {TUMBLE_RATE}}}
target: {{speed: {LAST_SPEED}}}
protocols:
  smooth: {{type: polynomial, duration: {DURATION}}}
time: {{end: 12, every: 0.1}}
"""


def controls(t: float) -> tuple[float, float]:
    """The stiffness and the speed."""
    u = min(t / DURATION, 1.0)
    log_ratio = math.log(FIRST_SPEED / LAST_SPEED)
    amplitude = 30 * log_ratio / (STIFFNESS * DURATION)
    alpha = 1 + amplitude * (u * (1 - u)) ** 2
    slope = 2 * amplitude * u * (1 - u) * (1 - 2 * u) / DURATION
    speed = FIRST_SPEED * math.exp(-log_ratio * u**3 * (10 + u * (6 * u - 15))) / math.sqrt(alpha)
    return slope / (2 * alpha) + STIFFNESS * alpha, speed


def schedule(steps: int) -> tuple[Array, Array]:
    """The controls at the start of every step, and at the end of the last."""
    stiffness, speed = np.array([controls(i * DT) for i in range(steps + 1)]).T
    return np.ascontiguousarray(stiffness), np.ascontiguousarray(speed)


def steady_sample(count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Positions and directions at the start."""
    sigma = rng.choice([-1.0, 1.0], count)
    active = FIRST_SPEED / STIFFNESS * (2 * rng.beta(BETA + 1, BETA, count) - 1)
    return sigma * active + math.sqrt(DIFFUSIVITY / STIFFNESS) * rng.normal(size=count), sigma


def steady_density(speed: float, edges: Array) -> Array:
    """The cell averages of P+ and P-, as two rows."""
    y, weights = special.roots_jacobi(80, BETA - 1, BETA)
    z = (edges[:, None] - speed / STIFFNESS * y) / math.sqrt(DIFFUSIVITY / STIFFNESS)
    plus = np.diff(special.ndtr(z) @ weights) / (2 * weights.sum() * np.diff(edges))
    return np.array([plus, plus[::-1]])


def final_error(density: Array, edges: Array) -> float:
    """The L1 distance to the target."""
    return float((np.abs(density - steady_density(LAST_SPEED, edges)) * np.diff(edges)).sum())


def check_ensemble(name: str, count: float, variance: float, mean_work: float | None) -> None:
    """Allow five standard errors, and 0.5% for the bias of Euler's method."""
    # x^2 scatters by 3.8 at the end, and the work by 20.
    wrong = abs(variance - FINAL_VARIANCE) > 5 * 3.8 / math.sqrt(count) + 0.005 * FINAL_VARIANCE
    if mean_work is not None:
        wrong |= abs(mean_work - MEAN_WORK) > 5 * 20 / math.sqrt(count) + 0.005 * MEAN_WORK
    if wrong:
        raise SystemExit(f"{name} is wrong: variance {variance}, mean work {mean_work}")
