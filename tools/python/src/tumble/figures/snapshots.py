"""The density at one time, with the potential beside it."""

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.ticker import FormatStrFormatter

from tumble.figures import panels, style
from tumble.figures.data import array, in_space, occupied, place

POTENTIAL = "dimgray"

# On a linear axis, a density that is this many times below its peak looks like zero.
_FLATTENED = 20


def bulk_level(density: npt.ArrayLike) -> float:
    """The height of the broad part: a tenth of the area lies where the density is lower."""
    values = np.sort(np.ravel(density))
    area = np.cumsum(values.clip(0))
    return float(values[np.searchsorted(area, area[-1] / 10)])


def fit_density_axis(axes: Axes, density: npt.ArrayLike) -> None:
    """The axis reaches above the peak. If that would flatten the rest, as at a wall or a singular
    edge, its upper part is logarithmic, and shaded."""
    peak, bulk = float(np.max(density)), bulk_level(density)
    if peak <= _FLATTENED * bulk:
        axes.set_ylim(0, 1.1 * peak or 1)
        return
    linear = 10.0 ** round(np.log10(2 * bulk))
    axes.set_yscale("symlog", linthresh=linear, subs=range(2, 10))
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.axhspan(linear, 1.5 * peak, color="whitesmoke", linewidth=0, zorder=0)
    axes.set_ylim(0, 1.5 * peak)


def potential_range(
    potentials: Sequence[xr.DataArray], densities: Sequence[xr.DataArray]
) -> tuple[float, float]:
    """The limits of the potential's axis, which covers its usual range within the ensemble."""
    least, most = [], []
    for potential, density in zip(potentials, densities, strict=True):
        ends = occupied(density, place(density), 0.03 * float(density.max()))
        most.append(float(potential.sel({place(density): slice(*ends)}).max()))
        least.append(float(potential.min()))
    height = float(np.quantile(most, 0.75)) - min(least) or 1.0
    return min(least) - 0.05 * height, min(least) + 1.25 * height


def potential_beside(axes: Axes, potential: xr.DataArray, limits: tuple[float, float]) -> Axes:
    beside: Axes = axes.twinx()
    beside.plot(potential[place(potential)], potential, color=POTENTIAL, linestyle=":")
    beside.set_ylim(*limits)
    beside.tick_params(axis="y", colors=POTENTIAL)
    return beside


def rows(figure: SubFigure, protocols: panels.Protocols) -> None:
    """A row for each protocol, and a column for each of a few times."""
    frames = [frames_of(protocol) for protocol in protocols]
    densities = [
        in_space(panels.density_of(p)).isel(time=f) for p, f in zip(protocols, frames, strict=True)
    ]
    potentials = [
        array(p, "potential").isel(time=f) for p, f in zip(protocols, frames, strict=True)
    ]
    all_densities, all_potentials = (xr.concat(each, "time") for each in (densities, potentials))
    grid = figure.subplots(len(protocols), 4, sharex=True, sharey=True, squeeze=False)
    axis = place(all_densities)
    heights = np.concatenate(
        [drawn_densities(p, f) for p, f in zip(protocols, frames, strict=True)]
    )
    limits = potential_range(list(all_potentials), list(all_densities))
    for row, protocol, density, potential in zip(
        grid, protocols, densities, potentials, strict=True
    ):
        for column, axes in enumerate(row):
            time = float(density["time"][column])
            name = f"{style.as_text(str(protocol.name))}, " if column == 0 else ""
            axes.set_title(f"{name}$t = {time:.3g}$")
            curves(axes, protocol, time)
            fit_density_axis(axes, heights)
            beside = potential_beside(axes, potential[column], limits)
            beside.tick_params(labelright=column == 3)
            beside.set_ylabel("potential $U$" if column == 3 else "", color=POTENTIAL)
        row[0].set_ylabel("density")
    for axes in grid[-1]:
        axes.set_xlabel(style.PLACES[axis])
    grid[0, 0].set_xlim(occupied(all_densities, axis, 1e-2 * bulk_level(all_densities)))


def frames_of(protocol: xr.DataTree) -> list[int]:
    """The start, two within the protocol, and its end. A quench gets the run's early part."""
    time = panels.density_of(protocol)["time"].values
    duration = min(protocol.attrs["duration"], time[-1])
    wanted = (
        np.linspace(0, duration, 4) if duration > 0 else time[-1] * np.array([0, 0.03, 0.15, 1])
    )
    return [int(np.abs(time - t).argmin()) for t in wanted]


def solved_method(protocol: xr.DataTree) -> str | None:
    """The method whose density is free of sampling noise, if there is one."""
    return next((r for r in ("pde", "exact") if panels.has([protocol], r, "density")), None)


def _densities(protocol: xr.DataTree) -> dict[str, xr.DataArray]:
    """The densities that `curves` draws, by the name of their group."""
    return {
        name: array(protocol, f"{name}/density")
        for name in ("particles", solved_method(protocol))
        if name is not None and panels.has([protocol], name, "density")
    }


def drawn_densities(protocol: xr.DataTree, frames: list[int] | slice) -> npt.NDArray[np.float64]:
    """All the values that `curves` draws in these frames."""
    return np.ravel([in_space(d.isel(time=frames)) for d in _densities(protocol).values()])


def curves(axes: Axes, protocol: xr.DataTree, time: float) -> None:
    for method, densities in _densities(protocol).items():
        density = in_space(densities.sel(time=time))
        x = density[place(density)]
        if method == "particles":
            axes.fill_between(x, density, step="mid", color="tab:purple", alpha=0.3, linewidth=0)
        else:
            axes.plot(x, density, color="black", linewidth=1)
