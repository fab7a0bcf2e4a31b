"""Densities on a plane, under contours of the potential and arrows of the polarization."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure, SubFigure

from tumble.figures import panels, snapshots, style
from tumble.figures.data import array, occupied

Levels = npt.NDArray[np.floating[Any]]

LEGEND = "density; lines of $U$, arrows of polarization"


@dataclass
class View:
    """What some maps share, so that they can be compared."""

    x: tuple[float, float]
    y: tuple[float, float]
    top: float

    @classmethod
    def of(cls, densities: xr.DataArray) -> "View":
        top = float(densities.max())
        return cls(occupied(densities, "x", 3e-3 * top), occupied(densities, "y", 3e-3 * top), top)

    @property
    def shape(self) -> float:
        """The height over the width, within reason."""
        return float(np.clip(np.ptp(self.y) / np.ptp(self.x), 0.35, 1.3))


def levels_of(potential: xr.DataArray, density: xr.DataArray) -> Levels:
    """The potential's contour levels, over its range where the particles are."""
    visited = potential.values[density.values >= 0.01 * density.values.max()]
    return np.linspace(visited.min(), visited.max(), 7)[1:] if np.ptp(visited) > 0 else np.empty(0)


def draw(
    axes: Axes,
    fields: xr.Dataset,
    potential: xr.DataArray,
    view: View,
    levels: Levels,
) -> QuadMesh:
    density = fields["density"]
    x, y = density["x"], density["y"]
    mesh = axes.pcolormesh(x, y, density.T, vmin=0, vmax=view.top, cmap="magma", rasterized=True)
    if ((levels > float(potential.min())) & (levels < float(potential.max()))).any():
        axes.contour(x, y, potential.T, levels, colors="gray", linewidths=0.4, linestyles="solid")
    if "polarization" in fields:
        _arrows(axes, fields["polarization"], view)
    axes.set(aspect="equal", facecolor="black", xlim=view.x, ylim=view.y)
    return mesh


def _arrows(axes: Axes, polarization: xr.DataArray, view: View) -> None:
    """Draw the polarization, averaged over blocks of cells. For fully aligned particles at a third
    of the top density, an arrow is two blocks long."""
    gap = max(np.ptp(view.x), np.ptp(view.y)) / 14
    blocks = {
        axis: int(np.clip(round(gap / np.diff(polarization[axis])[0]), 1, polarization[axis].size))
        for axis in ("x", "y")
    }
    means = polarization.coarsen(blocks, boundary="trim").reduce(np.mean)
    along_x, along_y = means.values * 6 * gap / view.top
    shown = np.hypot(along_x, along_y) > 0.12 * gap
    x, y = np.meshgrid(means["x"], means["y"], indexing="ij")
    if shown.any():
        arrows = (x[shown], y[shown], along_x[shown], along_y[shown])
        axes.quiver(
            *arrows,
            angles="xy",
            scale_units="xy",
            scale=1,
            pivot="middle",
            color="cyan",
            width=0.006,
        )


def _rows(protocols: panels.Protocols) -> list[tuple[xr.DataTree, str, xr.Dataset]]:
    """Each protocol's fields at a few times: the PDE's or the exact ones, and the particles'."""
    found = []
    for protocol in protocols:
        methods = [r for r in ("pde", "exact", "particles") if panels.has([protocol], r, "density")]
        for method in methods:
            if method != "exact" or "pde" not in methods:
                fields = protocol.children[method].to_dataset()
                found.append((protocol, method, fields.isel(time=snapshots.frames_of(protocol))))
    return found


def _view(protocols: panels.Protocols) -> View:
    return View.of(xr.concat([fields["density"] for _, _, fields in _rows(protocols)], "time"))


def height_for(protocols: panels.Protocols) -> float:
    """In inches, if four maps stand across a wide figure."""
    return (2 * _view(protocols).shape + 0.3) * len(_rows(protocols)) + 0.5


def rows(figure: Figure | SubFigure, protocols: panels.Protocols) -> None:
    """A row for each method of each protocol, and a column for each of a few times."""
    found, view = _rows(protocols), _view(protocols)
    grid = figure.subplots(len(found), 4, sharex=True, sharey=True, squeeze=False)
    # A protocol's rows share the contours of its first, which is the PDE's if there is one.
    contours: dict[tuple[str, int], Levels] = {}
    for row, (protocol, method, fields) in zip(grid, found, strict=True):
        for column, axes in enumerate(row):
            now = fields.isel(time=column)
            potential = array(protocol, "potential").sel(time=now["time"])
            levels = contours.setdefault(
                (protocol.path, column), levels_of(potential, now["density"])
            )
            mesh = draw(axes, now, potential, view, levels)
            name = f"{style.as_text(str(protocol.name))}, " if column == 0 else ""
            axes.set_title(f"{name}$t = {float(now['time']):.3g}$")
        row[0].set_ylabel(f"{panels.METHOD_LABELS[method]}\n{style.PLACES['y']}")
    for axes in grid[-1]:
        axes.set_xlabel(style.PLACES["x"])
    label = LEGEND.replace("; ", ";\n")
    figure.colorbar(mesh, ax=grid, label=label, aspect=12 * len(found), pad=0.01)
