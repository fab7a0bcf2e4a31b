"""The benchmark's main problem and its exact answers, apart from tumble: Fig. 2, left."""

import math
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
from scipy import special

Array = npt.NDArray[np.float64]

STIFFNESS, TUMBLE_RATE, DIFFUSIVITY = 0.5, 0.2, 1.0  # and the mobility is 1
FIRST_SPEED, LAST_SPEED, DURATION = 5.0, 0.5, 3.4
BETA = TUMBLE_RATE / (2 * STIFFNESS)
DT = 1e-3
STEPS = round(DURATION / DT)

DECK = f"""\
initial: {{stiffness: {STIFFNESS}, speed: {FIRST_SPEED}, diffusivity: {DIFFUSIVITY},
          tumble_rate: {TUMBLE_RATE}}}
target: {{speed: {LAST_SPEED}}}
protocols:
  smooth: {{type: polynomial, duration: {DURATION}}}
time: {{end: 12, every: 0.1}}
"""
TO_THE_END: dict[str, object] = {"time__end": DURATION, "time__every": DURATION}


def controls(t: float) -> tuple[float, float]:
    """The stiffness and the speed."""
    u = min(t / DURATION, 1.0)
    log_ratio = math.log(FIRST_SPEED / LAST_SPEED)
    amplitude = 30 * log_ratio / (STIFFNESS * DURATION)
    alpha = 1 + amplitude * (u * (1 - u)) ** 2
    slope = 2 * amplitude * u * (1 - u) * (1 - 2 * u) / DURATION
    speed = FIRST_SPEED * math.exp(-log_ratio * u**3 * (10 + u * (6 * u - 15))) / math.sqrt(alpha)
    return slope / (2 * alpha) + STIFFNESS * alpha, speed


def schedule(steps: int, dt: float = DT) -> tuple[Array, Array]:
    """The controls at the start of every step, and at the end of the last."""
    stiffness, speed = np.array([controls(i * dt) for i in range(steps + 1)]).T
    return np.ascontiguousarray(stiffness), np.ascontiguousarray(speed)


def swimmer(kind: str, dimension: int) -> dict[str, object]:
    """The settings for another swimmer that turns at the same rate."""
    turning = {
        "rtp": f"tumble_rate: {TUMBLE_RATE}",
        "abp": f"rotational_diffusivity: {TUMBLE_RATE / max(dimension - 1, 1)}",
        "aoup": f"persistence_time: {1 / TUMBLE_RATE}",
    }[kind]
    state = f"stiffness: {STIFFNESS}, speed: {FIRST_SPEED}, diffusivity: {DIFFUSIVITY}"
    return {
        "model": f"{{type: {kind}, dimension: {dimension}}}",
        "initial": f"{{{state}, {turning}}}",
    }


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


@dataclass
class Means:
    """The right mean square position and mean work at the end, and how each scatters."""

    square: float
    work: float
    square_scatter: float
    work_scatter: float

    def check(
        self, name: str, count: float, square: float, work: float | None, bias: float = 0.005
    ) -> None:
        """Allows five standard errors, and by default the relative bias of Euler's method."""

        def near(found: float, right: float, scatter: float) -> bool:
            return abs(found - right) < 5 * scatter / math.sqrt(count) + bias * abs(right)

        works = work is None or near(work, self.work, self.work_scatter)
        if not (works and near(square, self.square, self.square_scatter)):
            raise SystemExit(f"{name} is wrong: {square} and {work}, against {self}")


MEANS = Means(square=2.7142857143, work=34.363505865, square_scatter=3.8, work_scatter=20)
