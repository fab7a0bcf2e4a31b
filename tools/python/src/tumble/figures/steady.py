"""The figures of `tumble steady`: a steady state, or the phase diagram."""

import math
from string import ascii_uppercase

import numpy as np
import numpy.typing as npt
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from tumble.figures import maps, snapshots, style
from tumble.figures.data import array, in_space, occupied, place, swimmer

Array = npt.NDArray[np.float64]
_CURVES = {"x": ("$P_+$", "$P_-$", "$P_+ + P_-$"), "r": ("outward", "inward", "both")}


def overview(result: xr.DataTree) -> Figure:
    if "phase_diagram" in result.children:
        return _phase_diagram(result.children["phase_diagram"], *swimmer(result))
    state = result.children["steady"]
    density = array(state, "density")
    axis = place(density)
    figure = style.new_figure(4.9, 3.2)
    axes = figure.subplots()
    axes.set_xlabel(style.PLACES[axis])
    if "phase" in state.attrs:
        parameters = _parameters(state.attrs["kappa"], state.attrs["lambda"])
        axes.set_title(f"{state.attrs['phase']}: {parameters}")
    if "y" in density.dims:
        potential = array(state, "potential")
        levels = maps.levels_of(potential, density)
        mesh = maps.draw(axes, state.to_dataset(), potential, maps.View.of(density), levels)
        axes.set_ylabel(style.PLACES["y"])
        figure.colorbar(mesh, label=maps.LEGEND)
        return figure
    _density(axes, density[axis].values, density.values, swimmer(result)[1])
    axes.set_ylabel("density in space" if axis == "r" else "density")
    lines, names = list(axes.lines), list(_CURVES[axis])
    if "potential" in state:
        potential = array(state, "potential")
        limits = snapshots.potential_range([potential], [in_space(density)])
        beside = snapshots.potential_beside(axes, potential, limits)
        beside.set_ylabel("potential $U$", color=snapshots.POTENTIAL)
        lines, names = [*lines, *beside.lines], [*names, "$U$"]
    figure.legend(lines, names, loc="outside upper center", ncols=len(names))
    return figure


def _parameters(kappa: float, lam: float) -> str:
    return rf"$\kappa = {kappa:.3g}$, $\lambda = {lam:.3g}$".replace("inf", r"\infty")


def _letter(index: int) -> str:
    return ascii_uppercase[index] if index < len(ascii_uppercase) else str(index + 1)


def _density(axes: Axes, x: Array, density: Array, dimension: int) -> None:
    if dimension > 1:  # over each shell's volume, so that a dip at the centre shows
        width = 2 * x[0]
        ball = math.pi ** (dimension / 2) / math.gamma(dimension / 2 + 1)
        density = (
            density * width / (ball * ((x + width / 2) ** dimension - (x - width / 2) ** dimension))
        )
    total = density.sum(axis=0)
    axes.plot(x, density[0], color=style.colour(0), linestyle="--", linewidth=1)
    axes.plot(x, density[1], color=style.colour(1), linestyle="-.", linewidth=1)
    axes.plot(x, total, color="black")
    axis = "x" if dimension == 1 else "r"
    limits = occupied(xr.DataArray(total, {axis: x}, axis), axis, 1e-3 * total.mean())
    axes.set_xlim(limits)
    snapshots.fit_density_axis(axes, total)


def _phase_diagram(diagram: xr.DataTree, kind: str, dimension: int) -> Figure:
    """Fig. 1 of arXiv:2304.06023."""
    axis = "x" if dimension == 1 else "r"
    rate = r"\gamma" if (kind, dimension) == ("rtp", 1) else r"\Gamma"
    points = diagram.sizes.get("point", 0)
    if points == 0:
        figure = style.new_figure(5, 4)
        _curvature(figure, diagram, rate)
        return figure
    columns = min(4, math.ceil(points / 2))
    rows = math.ceil(points / columns)
    figure = style.new_figure(4.6 + 1.75 * columns, max(4, 1.8 * rows))
    left, right = np.ravel(np.array(figure.subfigures(1, 2, width_ratios=[4.6, 1.75 * columns])))
    axes = _curvature(left, diagram, rate)
    grid = right.subplots(rows, columns, squeeze=False).ravel()
    for index in range(points):
        point = diagram.to_dataset().isel(point=index)
        kappa, lam = float(point["point_kappa"]), float(point["point_lambda"])
        circle = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "linewidth": 0.6}
        axes.annotate(_letter(index), (lam, kappa), ha="center", va="center", size=7, bbox=circle)
        _density(
            grid[index], point[f"point_{axis}"].values, point["point_density"].values, dimension
        )
        grid[index].set_title(f"{_letter(index)}  {_parameters(kappa, lam)}", size=8)
    for unused in grid[points:]:
        unused.set_visible(False)
    right.supxlabel(style.PLACES[axis] + r" $\sqrt{\mu k / D}$", size=9)
    right.supylabel(
        r"density $P \sqrt{D / \mu k}$" if dimension == 1 else "density in space", size=9
    )
    across = 3 if columns > 1 else 1
    right.legend(grid[0].lines, _CURVES[axis], loc="outside upper center", ncols=across)
    return figure


def _is_logarithmic(values: Array) -> bool:
    return bool(values.size > 2 and values[0] > 0 and np.median(values) < 0.95 * values.mean())


def _curvature(figure: Figure | SubFigure, diagram: xr.DataTree, rate: str) -> Axes:
    curvature = array(diagram, "curvature").sortby(["kappa", "lambda"])
    kappa, lam = curvature["kappa"].values, curvature["lambda"].values
    largest = float(np.abs(curvature).max()) or 1.0
    axes: Axes = figure.subplots()
    linear = 10.0 ** math.ceil(math.log10(largest) - 4)  # it falls off as lambda cubed
    sizes = np.abs(curvature.values[curvature.values != 0])
    if rate != r"\gamma" and sizes.size > 0:  # and faster in more dimensions
        linear = min(linear, 10.0 ** math.floor(math.log10(np.quantile(sizes, 0.1))))
    norm = SymLogNorm(linear, vmin=-largest, vmax=largest)
    mesh = axes.pcolormesh(lam, kappa, curvature, norm=norm, cmap="RdBu_r", rasterized=True)
    boundary = array(diagram, "boundary_kappa").sortby("boundary_lambda")
    axes.plot(boundary["boundary_lambda"], boundary, color="black", linestyle=":", scaley=False)
    axes.set(xlabel=r"$\lambda = v / \sqrt{\mu k D}$", ylabel=rf"$\kappa = \mu k / {rate}$")
    axes.set_title(
        "active-like (red) above the dotted boundary"
        if boundary.size
        else "no boundary: all is passive-like"
    )
    for name, axis, values in (("x", axes.xaxis, lam), ("y", axes.yaxis, kappa)):
        if _is_logarithmic(values):
            axes.set(**{f"{name}scale": "log", f"{name}lim": (values[0], values[-1])})
            axis.set_major_locator(
                LogLocator(subs=(1, 2, 5) if values[-1] < 300 * values[0] else (1,))
            )
            axis.set_major_formatter(FormatStrFormatter("%g"))
            axis.set_minor_formatter(NullFormatter())
    figure.colorbar(mesh, label=r"curvature $\partial_x^2 P$ at $x = 0$", pad=0.02)
    return axes
