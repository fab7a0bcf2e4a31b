"""A double well whose barrier is lowered while the swimmers, at rest at first, get going."""

import numpy as np

from problem import DIFFUSIVITY, DURATION, TUMBLE_RATE, Array

FIRST_BARRIER, LAST_BARRIER, LAST_SPEED = 3.0, 1.0, 1.5
WORK_SCATTER = 0.125  # rounded from a run of 1e5

DECK = f"""\
model: {{trap: {{potential: "barrier*(x^2 - 1)^2 + x"}}}}
initial: {{barrier: {FIRST_BARRIER}, speed: 0, diffusivity: {DIFFUSIVITY},
          tumble_rate: {TUMBLE_RATE}}}
target: {{barrier: {LAST_BARRIER}, speed: {LAST_SPEED}}}
protocols:
  smooth:
    type: formula
    duration: {DURATION}
    barrier: "{FIRST_BARRIER} + ({LAST_BARRIER - FIRST_BARRIER})*t/tau"
    speed: "{LAST_SPEED}*t/tau"
time: {{end: {DURATION}, every: {DURATION}}}
"""


def schedule(steps: int) -> tuple[Array, Array]:
    fraction = np.arange(steps + 1.0) / steps
    return FIRST_BARRIER + (LAST_BARRIER - FIRST_BARRIER) * fraction, LAST_SPEED * fraction


def steady_sample(count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    x = np.linspace(-2.5, 2.5, 5001)
    weights = np.exp(-(FIRST_BARRIER * (x**2 - 1) ** 2 + x) / DIFFUSIVITY)
    return rng.choice(x, count, p=weights / weights.sum()), rng.choice([-1.0, 1.0], count)
