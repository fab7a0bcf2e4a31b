"""tumble-export: the stored particles as a GSD file, for OVITO, freud and AMEP."""

import argparse
import contextlib
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import gsd.fl
import gsd.hoomd
import numpy as np
import numpy.typing as npt
import xarray as xr

from tumble import reading
from tumble.command_line import run_command
from tumble.errors import ResultError
from tumble.figures.data import array, swimmer
from tumble.paths import expanded
from tumble.reading import File, Result

Array = npt.NDArray[np.float64]
Columns = Mapping[str, Any]  # h5py's or xarray's arrays, by frame and particle

# By default gsd 5 writes schema 2.0, which adds only double precision, and older readers refuse it.
_HOOMD_SCHEMA = [1, 4]


def export(
    result: Result, output: File, *, protocol: str | None = None, case: int | None = None
) -> None:
    """Write the stored particles of a result, or of its file, in HOOMD's GSD format.

    A run of several protocols needs the name of one, and a sweep the number of a case.
    """
    output = Path(expanded(output))
    if output.suffix.lower() != ".gsd":
        raise ResultError(f"{output}: the trajectory's name must end in .gsd.")
    if not output.parent.is_dir():
        raise FileNotFoundError(f"{output.parent}: there is no such folder.")
    chosen, *others = reading.protocols_named(reading.select(result, case), protocol)
    if others:
        names = ", ".join(str(one.name) for one in (chosen, *others))
        raise ResultError(f"a trajectory is of one protocol. Name it with --protocol: {names}.")
    with (
        _columns(result, chosen) as columns,
        tempfile.TemporaryDirectory(dir=output.parent) as folder,
    ):
        if "position" not in columns:
            raise ResultError(
                "the result holds no stored particles. They need 'particles' among the solvers, "
                "and a 'particles.store' such as 1000."
            )
        file = gsd.fl.open(
            str(Path(folder) / output.name),
            "w",
            application="tumble",
            schema="hoomd",
            schema_version=_HOOMD_SCHEMA,
        )
        with gsd.hoomd.HOOMDTrajectory(file) as trajectory:
            trajectory.extend(_frames(chosen, columns))
        os.replace(Path(folder) / output.name, output)


@contextlib.contextmanager
def _columns(result: Result, protocol: xr.DataTree) -> Iterator[Columns]:
    """The stored particles' datasets. Those of a file are read one frame at a time."""
    if isinstance(result, xr.DataTree):
        yield protocol.children.get("particles", {})
        return
    with reading.opened(result) as file:
        path = protocol.path
        while path not in file:
            path = path[:-1]  # it is named after an axis, and has gained an underscore
        yield file[path].get("particles", {})


def _in_space(values: Any) -> Array:
    vectors = np.asarray(values, float).reshape(len(values), -1)
    return np.pad(vectors, ((0, 0), (0, 3 - vectors.shape[1])))


def _quaternions(propulsion: Array) -> Array:
    """The rotations that take the x axis to each vector: about y, and then about z."""
    x, y, z = propulsion.T
    around, up = np.arctan2(y, x) / 2, np.arctan2(z, np.hypot(x, y)) / 2
    return np.column_stack(
        [
            np.cos(around) * np.cos(up),
            np.sin(around) * np.sin(up),
            -np.cos(around) * np.sin(up),
            np.sin(around) * np.cos(up),
        ]
    )


def _frames(protocol: xr.DataTree, columns: Columns) -> Iterator[gsd.hoomd.Frame]:
    kind, dimension = swimmer(protocol.parents[1])
    times = array(protocol.parents[1], "time").values
    table = protocol.children["controls"].to_dataset()
    controls = {
        name: np.interp(times, table["control_time"], values) for name, values in table.items()
    }
    propulsion = next(n for n in ("orientation", "stored_direction", "direction") if n in columns)
    # The format's box is periodic. In this one, no particle is nearer to an image than to another.
    extent = max(float(np.abs(positions).max()) for positions in columns["position"]) or 1.0
    side = 4.04 * extent
    for number, time in enumerate(times):
        frame = gsd.hoomd.Frame()
        frame.configuration.step = number
        frame.configuration.dimensions = max(dimension, 2)
        frame.configuration.box = [side, side, side if dimension == 3 else 0, 0, 0, 0]
        e = _in_space(columns[propulsion][number])
        frame.particles.N = len(e)
        frame.particles.types = [kind]
        frame.particles.diameter = np.full(len(e), extent / 50)
        frame.particles.position = _in_space(columns["position"][number])
        frame.particles.orientation = _quaternions(e)
        frame.particles.velocity = controls["speed"][number] * e
        frame.log["time"] = np.array([time])
        for name, values in controls.items():
            frame.log[f"controls/{name}"] = values[number : number + 1]
        for name in ("work", "active_work"):
            if name in columns:
                frame.log[f"particles/{name}"] = np.asarray(columns[name][number])
        yield frame


def _export(options: argparse.Namespace) -> str:
    output = options.output or Path(options.file.name).with_suffix(".gsd")
    export(options.file, output, protocol=options.protocol, case=options.case)
    return f"The trajectory is in {output}"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 0 done, 1 failed, 2 bad input."""
    parser = argparse.ArgumentParser(
        prog="tumble-export", description="Write the stored particles for OVITO, freud and AMEP."
    )
    parser.add_argument("file", type=Path, help="a result of 'tumble run', with particles.store")
    parser.add_argument("-o", "--output", type=Path, help="a .gsd file (default: FILE's name)")
    parser.add_argument("--protocol", metavar="NAME", help="needed if the run has several")
    parser.add_argument("--case", type=int, help="for a sweep: the case")
    return run_command(parser, arguments, _export)
