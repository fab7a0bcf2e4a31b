"""The Fokker-Planck equations in SciPy, py-pde and FiPy, with second-order differences.

Each takes the number of cells, does its set-up and compiling, and returns the function to be timed,
which gives the final cell averages of P+ and P-.
"""

from collections.abc import Callable
from typing import Any

import fipy
import numba
import numpy as np
import pde
from scipy import integrate, sparse

from problem import DIFFUSIVITY, DURATION, FIRST_SPEED, TUMBLE_RATE, Array, controls, steady_density
from py_pde_steps import euler_steps

HALF_WIDTH = 18.0  # beyond it lies less than 1e-8
Solve = Callable[[], Array]


def edges(cells: int) -> Array:
    return np.linspace(-HALF_WIDTH, HALF_WIDTH, cells + 1, dtype=np.float64)


def with_scipy(cells: int) -> Solve:
    h = 2 * HALF_WIDTH / cells
    mean = sparse.diags([0.5, 0.5], [0, 1], (cells - 1, cells))
    slope = sparse.diags([-1 / h, 1 / h], [0, 1], (cells - 1, cells))
    # The directions are interleaved, which keeps the matrix banded.
    trap = sparse.kron(-slope.T @ sparse.diags(edges(cells)[1:-1]) @ mean, np.eye(2), "csc")
    swim = sparse.kron(slope.T @ mean, np.diag([1, -1]), "csc")
    flips = TUMBLE_RATE / 2 * np.array([[-1, 1], [1, -1]])
    rest = sparse.kron(-DIFFUSIVITY * slope.T @ slope, np.eye(2), "csc")
    rest += sparse.kron(sparse.eye(cells), flips, "csc")
    start = steady_density(FIRST_SPEED, edges(cells)).T.ravel()

    def rates(t: float, p: Array) -> Any:
        k, v = controls(t)
        return k * (trap @ p) + v * (swim @ p) + rest @ p

    def jacobian(t: float, _: Array) -> Any:
        k, v = controls(t)
        return k * trap + v * swim + rest

    def solve() -> Array:
        found = integrate.solve_ivp(
            rates,
            (0, DURATION),
            start,
            "BDF",
            t_eval=[DURATION],
            jac=jacobian,
            rtol=3e-8,
            atol=3e-10,
        )
        return np.array(found.y.reshape(cells, 2).T)

    return solve


def with_py_pde(cells: int) -> Solve:
    grid = pde.CartesianGrid([(-HALF_WIDTH, HALF_WIDTH)], cells)
    walls = {"value": 0}
    derivative = grid.make_operator("d_dx", walls, backend="numba")
    laplace = grid.make_operator("laplace", walls, backend="numba")
    x = grid.axes_coords[0]
    compiled_controls = numba.njit(controls)

    @numba.njit
    def rates(p: Array, t: float) -> Array:
        k, v = compiled_controls(t)
        flips = TUMBLE_RATE / 2 * (p[0] - p[1])
        result = np.empty_like(p)
        result[0] = derivative((k * x - v) * p[0]) + DIFFUSIVITY * laplace(p[0]) - flips
        result[1] = derivative((k * x + v) * p[1]) + DIFFUSIVITY * laplace(p[1]) + flips
        return result

    # Euler's method at its limit of stability has an error like that of the differences.
    steps = int(DURATION / (0.45 * (2 * HALF_WIDTH / cells) ** 2 / DIFFUSIVITY)) + 1
    return euler_steps(grid, rates, steady_density(FIRST_SPEED, edges(cells)), DURATION, steps)


def with_fipy(cells: int) -> Solve:
    mesh = fipy.Grid1D(nx=cells, dx=2 * HALF_WIDTH / cells) + np.array([[-HALF_WIDTH]])
    k, v = fipy.Variable(), fipy.Variable()
    plus, minus = (fipy.CellVariable(mesh, hasOld=True) for _ in range(2))

    def equation(own: Any, other: Any, sign: int) -> Any:
        return fipy.TransientTerm(var=own) == (
            fipy.DiffusionTerm(DIFFUSIVITY, var=own)
            - fipy.CentralDifferenceConvectionTerm(sign * v - k * mesh.faceCenters, var=own)
            - fipy.ImplicitSourceTerm(TUMBLE_RATE / 2, var=own)
            + fipy.ImplicitSourceTerm(TUMBLE_RATE / 2, var=other)
        )

    both = equation(plus, minus, +1) & equation(minus, plus, -1)

    def solve() -> Array:
        plus.value, minus.value = steady_density(FIRST_SPEED, edges(cells))
        steps = cells // 2  # it has backward Euler alone
        for step in range(1, steps + 1):
            k.value, v.value = controls(DURATION * step / steps)
            plus.updateOld()
            minus.updateOld()
            both.solve(dt=DURATION / steps, solver=fipy.LinearLUSolver())
        return np.array([plus.value, minus.value])

    return solve


PEERS: dict[str, Callable[[int], Solve]] = {
    "SciPy BDF": with_scipy,
    "py-pde": with_py_pde,
    "FiPy": with_fipy,
}
