"""Active Brownian particles in the plane, in NumPy, Numba, JAX and LAMMPS.

Each returns every particle's last |x|^2 and its work.
"""

import ctypes
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numba
import numpy as np

import abp_schemes
import problem
from abp_schemes import TURNING, Scheme
from problem import DIFFUSIVITY, DT, Array

Result = tuple[Array, Array]


def _stepper(xp: Any) -> Callable[..., Any]:
    """One step, for NumPy's or JAX's arrays, or for Numba's single numbers."""

    def step(state: Any, row: Any, turn: Any, normals: Any) -> Any:
        x, y, angle, cosine, sine, work = state
        decay, before, after, noise, weight = row[0], row[1], row[2], row[3], row[4]
        angle = angle + turn * normals[2]
        next_cosine, next_sine = xp.cos(angle), xp.sin(angle)
        x = decay * x + before * cosine + after * next_cosine + noise * normals[0]
        y = decay * y + before * sine + after * next_sine + noise * normals[1]
        return x, y, angle, next_cosine, next_sine, work + weight * (x * x + y * y)

    return step


def _first_state(scheme: Scheme, count: int, rng: np.random.Generator) -> Array:
    x, y, angle = abp_schemes.start(count, rng)
    return np.array(
        [x, y, angle, np.cos(angle), np.sin(angle), scheme.first_weight * (x**2 + y**2)]
    )


def _result(state: Any) -> Result:
    x, y, *_, work = np.asarray(state, float)
    return x**2 + y**2, work


def with_numpy(scheme: Scheme, count: int) -> Result:
    """In single precision, in which its sines are vectorised."""
    rng = np.random.Generator(np.random.SFC64(1))
    state, step = _first_state(scheme, count, rng).astype(np.float32), _stepper(np)
    for row in scheme.rows.tolist():
        state = step(state, row, scheme.turn, rng.standard_normal((3, count), np.float32))
    return _result(state)


_numba_step = numba.njit(_stepper(np), fastmath=True, inline="always")


@numba.njit(fastmath=True)
def _numba_loop(rng: np.random.Generator, states: Array, rows: Array, turn: float) -> None:
    for own in states:
        state = own[0], own[1], own[2], own[3], own[4], own[5]
        for i in range(len(rows)):
            normals = rng.standard_normal(), rng.standard_normal(), rng.standard_normal()
            state = _numba_step(state, rows[i], turn, normals)
        own[:] = state


def with_numba(scheme: Scheme, count: int) -> Result:
    rng = np.random.Generator(np.random.SFC64(1))
    states = np.ascontiguousarray(_first_state(scheme, count, rng).T)
    _numba_loop(rng, states, scheme.rows, scheme.turn)
    return _result(states.T)


@jax.jit
def _jax_loop(state: Any, rows: Any, turn: Any) -> Any:
    def step(state: Any, inputs: Any) -> Any:
        row, key = inputs
        return _stepper(jnp)(state, row, turn, jax.random.normal(key, (3, state[0].size))), None

    keys = jax.random.split(jax.random.key(1), len(rows))
    return jax.lax.scan(step, tuple(state), (rows, keys))[0]


def with_jax(scheme: Scheme, count: int) -> Result:
    """In single precision, its default."""
    state = _first_state(scheme, count, np.random.default_rng(1))
    return _result(_jax_loop(state, scheme.rows, scheme.turn))


PEERS = {"NumPy": with_numpy, "Numba": with_numba, "JAX": with_jax}


def with_lammps(count: int, held: int = 50) -> Result:
    """Euler-Maruyama with LAMMPS's default, uniform noise. Its fastest trap is a spring to where
    each atom was made. The swim speed cannot be a variable, so both controls are held for some
    steps, which also spares it the work in between."""
    ctypes.CDLL(str(Path(sys.prefix) / "lib" / "libmpi.so.12"), ctypes.RTLD_GLOBAL)
    from lammps import lammps

    engine = lammps(cmdargs=["-screen", "none", "-log", "none", "-nocite"])
    engine.commands_string(f"""
        dimension 2
        atom_style hybrid dipole sphere
        atom_modify sort 0 0
        region box block -100 100 -100 100 -0.5 0.5
        create_box 1 box
        mass 1 1
        neighbor 0 nsq
        neigh_modify once yes
        comm_modify cutoff 0
        timestep {DT}
    """)
    engine.create_atoms(count, None, [1] * count, [0.0] * (3 * count))
    engine.commands_string(f"""
        variable k internal 0
        fix trap all spring/self v_k xy
        fix move all brownian/sphere 1 1 gamma_t {1 / DIFFUSIVITY} gamma_r {1 / TURNING}
    """)
    x, y, angle = abp_schemes.start(count, np.random.default_rng(1))
    engine.numpy.extract_atom("x")[:count, :2] = np.column_stack([x, y])
    dipoles = [np.cos(angle), np.sin(angle), np.zeros(count), np.ones(count)]
    engine.numpy.extract_atom("mu")[:count] = np.column_stack(dipoles)

    work, last, square = np.zeros(count), problem.STIFFNESS, x**2 + y**2
    for first in range(0, problem.STEPS, held):
        k, v = problem.controls((first + held / 2) * DT)
        work += (k - last) / 2 * square
        engine.set_internal_variable("k", last := k)
        engine.command(f"fix swim all propel/self dipole {v}")
        engine.command(f"run {held} post no")
        square = (engine.numpy.extract_atom("x")[:count] ** 2).sum(axis=1)
    engine.close()
    return square, work + (problem.STIFFNESS - last) / 2 * square
