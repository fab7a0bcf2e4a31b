"""py-pde's compiled Euler steps, for both of the problems that it is timed on."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pde

from problem import Array


def euler_steps(
    grid: Any, rates: Any, fields: Array, duration: float, steps: int
) -> Callable[[], Array]:
    """Compiles, and returns the function to be timed, which gives the final fields."""

    class Equations(pde.PDEBase):
        def evolution_rate(self, state: Any, t: float = 0) -> Any:
            result = state.copy()
            result.data = rates(state.data, t)
            return result

        def make_evolution_rate(self, state: Any, backend: Any) -> Any:
            return rates

    start = pde.FieldCollection([pde.ScalarField(grid, field) for field in fields])
    stepper = pde.solvers.EulerSolver(Equations(), backend="numba", adaptive=False)
    advance = stepper.make_stepper(start, dt=duration / steps)
    advance(start.copy(), 0.0, 2 * duration / steps)

    def solve() -> Array:
        state = start.copy()
        advance(state, 0.0, duration)
        return np.array(state.data)

    return solve
