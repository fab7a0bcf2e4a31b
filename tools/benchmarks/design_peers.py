"""Two tasks of optimal control, by JAX's automatic differentiation and SciPy's optimisers.

Each peer does its set-up and compiling, and returns the function to be timed. That stops at the
first protocol that meets the task's goal, and returns a stiffness and a speed for each piece.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from scipy import linalg, optimize, special

from problem import Array


@dataclass
class Goal:
    duration: float
    work: float
    tolerance: float
    distance: str  # its name in a result


QUARTIC = Goal(1.2, math.inf, 1e-3, "distance_at_end")
NEST = Goal(0.44, -3.05, 3e-3, "position_distance_at_end")
MARGIN = 0.95  # of the tolerance, for the error of the peers' own models
SCALE = 100  # of the work, with which SLSQP takes the fewest steps
Search = Callable[[], Array]


class Arrived(Exception):
    """Ends a search."""


@contextlib.contextmanager
def in_double_precision() -> Iterator[None]:
    """SciPy's optimisers need it, and the other peers are faster without."""
    jax.config.update("jax_enable_x64", True)
    yield
    jax.config.update("jax_enable_x64", False)


def _compiled(function: Any, example: Array) -> Callable[[Array], Any]:
    compiled = jax.jit(function).lower(example).compile()
    return lambda x: jax.tree.map(np.asarray, compiled(x))


def _until_arrived(optimise: Callable[[Callable[[Array], None]], object]) -> Array:
    found = []

    def arrive(x: Array) -> None:
        found.append(x.reshape(-1, 2).copy())
        raise Arrived

    with contextlib.suppress(Arrived):
        optimise(arrive)
    if not found:
        raise SystemExit("a peer's search ended short of its goal")
    return found[0]


def quartic(pieces: int = 20, points: int = 41, half_width: float = 5.2) -> Search:
    """Gauss-Newton at the duration that is asked for, on a Fourier grid, with a matrix exponential
    for each piece. P- is the mirror image of P+, which halves the unknowns."""
    h = 2 * half_width / points
    x = h * (np.arange(points) + 0.5) - half_width
    waves = 2j * np.pi * np.fft.fftfreq(points, h)
    derivative = np.fft.ifft(waves[:, None] * np.fft.fft(np.eye(points), axis=0), axis=0).real
    rest = derivative @ derivative + 0.1 * (np.eye(points)[::-1] - np.eye(points))
    trap = derivative * (x + 0.3 * x**3)

    def steady(speed: float) -> Array:
        state = linalg.svd(rest + 0.5 * trap - speed * derivative)[2][-1]
        return np.array(state / state.sum())

    start, target = steady(3), steady(0.5)

    def errors(controls: Any) -> Any:
        def piece(state: Any, control: Any) -> Any:
            rates = rest + control[0] * trap - control[1] * derivative
            return jax.scipy.linalg.expm(rates * (QUARTIC.duration / pieces)) @ state, None

        return jax.lax.scan(piece, start, controls.reshape(-1, 2))[0] - target

    guess = np.tile([0.5, 0.5], pieces)
    residuals, jacobian = _compiled(errors, guess), _compiled(jax.jacrev(errors), guess)

    def optimise(arrive: Callable[[Array], None]) -> None:
        def watched(controls: Array) -> Any:
            if np.abs(found := residuals(controls)).sum() < MARGIN * QUARTIC.tolerance:
                arrive(controls)
            return found

        bounds = np.zeros(2 * pieces), np.tile([2.0, 3.0], pieces)
        optimize.least_squares(watched, guess, jacobian, bounds, ftol=1e-12, gtol=1e-15)

    return lambda: _until_arrived(optimise)


def nestbench(pieces: int = 40, waves: int = 24, harmonics: int = 6) -> Search:
    """SLSQP. Each Fourier mode of the density evolves alone, and the second moments give the work.
    Both take a step of the classical Runge-Kutta rule on each piece."""
    nodes, weights = special.roots_legendre(waves)
    q, r = 5 * (nodes + 1), 0.05 * (np.arange(80) + 0.5)
    hankel = 0.05 * r[:, None] * special.j0(np.outer(r, q)) * 5 * weights * q
    mixing = (np.eye(harmonics, k=-1) - np.eye(harmonics, k=1)) / 2
    mixing[0, 1] = -1
    decay = np.arange(harmonics)[:, None] ** 2
    h = NEST.duration / pieces

    def outcome(controls: Any) -> Any:
        """The probability of each ring, and the work."""
        k, v = controls.reshape(-1, 2).T

        def piece(state: Any, inputs: Any) -> Any:
            k, v, to_come = inputs

            def rates(t: float, modes: Any, moments: Any) -> Any:
                thermal, alignment, square = moments
                swimming = v * q * jnp.exp(k * t - to_come) * (mixing @ modes)
                changes = 2 - 2 * k * thermal, v - (k + 1) * alignment
                return swimming - decay * modes, jnp.array(
                    [*changes, 4 + 2 * (v * alignment - k * square)]
                )

            total = stage = state
            for time, weight, reach in ((0, 1, 0.5), (0.5, 2, 0.5), (0.5, 2, 1), (1, 1, 0)):
                slopes = rates(time * h, *stage)
                total = [a + weight * h / 6 * b for a, b in zip(total, slopes, strict=True)]
                stage = [a + reach * h * b for a, b in zip(state, slopes, strict=True)]
            return total, total[1][2]

        start = [jnp.zeros((harmonics, waves)).at[0].set(1), jnp.array([0.25, 0, 0.5])]
        (modes, moments), squares = jax.lax.scan(piece, start, (k, v, h * k[::-1].cumsum()[::-1]))
        work = (k[0] - 4) * 0.25 + (jnp.append(k[1:], 4) - k) @ squares / 2
        return hankel @ (modes[0] * jnp.exp(-(q**2) * moments[0] / 2)), work

    target = np.asarray(outcome(jnp.tile(jnp.array([4.0, 5.0]), 400))[0])

    def figures(controls: Any) -> Any:
        rings, work = outcome(controls)
        return jnp.array([work, jnp.sqrt((rings - target) ** 2 + 1e-12).sum() / NEST.tolerance])

    guess = np.tile([4.0, 5.0], pieces)
    values, slopes = _compiled(figures, guess), _compiled(jax.jacrev(figures), guess)

    def optimise(arrive: Callable[[Array], None]) -> None:
        evaluate, differentiate = _remembered(values), _remembered(slopes)

        def work(controls: Array) -> Any:
            found, distance = evaluate(controls)
            if found <= NEST.work and distance < 0.999:
                arrive(controls)
            return SCALE * found

        arrival = {
            "type": "ineq",
            "fun": lambda x: 0.99 - evaluate(x)[1],
            "jac": lambda x: -differentiate(x)[1],
        }
        optimize.minimize(
            work,
            guess,
            method="SLSQP",
            jac=lambda x: SCALE * differentiate(x)[0],
            bounds=[(1, 7), (0, 11)] * pieces,
            constraints=arrival,
            options={"maxiter": 3000, "ftol": 1e-12},
        )

    return lambda: _until_arrived(optimise)


def _remembered(function: Callable[[Array], Any]) -> Callable[[Array], Any]:
    """SLSQP asks for the objective and the constraint in turn, and one pass gives both."""
    by_bytes = lru_cache(maxsize=1)(lambda key: function(np.frombuffer(key)))
    return lambda x: by_bytes(x.tobytes())


PEERS = {"quartic_trap": (quartic, QUARTIC), "nestbench": (nestbench, NEST)}
