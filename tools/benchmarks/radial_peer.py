"""An ABP's Fokker-Planck equation in r, by SciPy's BDF on second-order differences.

The peer is spared the differences in the angle between x and e, where it has Fourier modes.
"""

import math
from typing import Any

import numpy as np
from scipy import integrate, sparse
from scipy.sparse.linalg import spsolve

from abp_schemes import TURNING
from problem import DIFFUSIVITY, DURATION, Array, controls

RADIUS = 18.0  # beyond it lies less than 1e-8
GRID_CELLS = 90  # on which the densities are compared
MODES = 4  # the fewest that cost under a tenth of the error allowed


def with_scipy(cells: int) -> Array:
    """From its own steady state to the final probability of each cell."""
    h = RADIUS / cells
    faces, centres = h * np.arange(1, cells), h * (np.arange(cells) + 0.5)
    mean = sparse.diags([0.5, 0.5], [0, 1], (cells - 1, cells))
    slope = sparse.diags([-1 / h, 1 / h], [0, 1], (cells - 1, cells))
    inflow = sparse.diags(1 / centres) @ slope.T @ sparse.diags(faces)
    n = np.arange(MODES, dtype=float)
    cosine = sparse.diags([np.full(MODES - 1, 0.5), np.where(n[:-1] > 0, 0.5, 1)], [-1, 1])
    bending = sparse.diags([n[1:] / 2, -n[:-1] / 2], [-1, 1])

    # The modes are interleaved, which keeps the matrix banded.
    trap = sparse.kron(-inflow @ sparse.diags(faces) @ mean, sparse.eye(MODES), "csr")
    swim = sparse.kron(inflow @ mean, cosine, "csr")
    swim += sparse.kron(sparse.diags(1 / centres), bending, "csr")
    rest = sparse.kron(-DIFFUSIVITY * inflow @ slope, sparse.eye(MODES), "csr")
    rest -= sparse.diags(np.outer(TURNING + DIFFUSIVITY / centres**2, n**2).ravel())

    def rates(t: float, p: Array) -> Any:
        k, v = controls(t)
        return k * (trap @ p) + v * (swim @ p) + rest @ p

    def jacobian(t: float, _: object = None) -> Any:
        k, v = controls(t)
        return (k * trap + v * swim + rest).tocsc()

    areas = 2 * math.pi * h * centres
    pin = np.zeros(cells * MODES)
    pin[cells // 2 * MODES] = 1  # its balance follows from the others, so a source there scales all
    start = spsolve(jacobian(0) + sparse.diags(pin), pin)
    start /= areas @ start[::MODES]
    found = integrate.solve_ivp(
        rates, (0, DURATION), start, "BDF", t_eval=[DURATION], jac=jacobian, rtol=3e-8, atol=3e-11
    )
    return np.array(areas * found.y[::MODES, 0])
