"""Several runs side by side, such as one protocol with different swimmers."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tumble.figures import panels, style
from tumble.figures.data import array, occupied, place, swimmer


def side_by_side(results: Mapping[str, xr.DataTree]) -> Figure:
    """A column for each run: its last protocol's controls, its density, and how near all come."""
    runs = [panels.protocols_of(result) for result in results.values()]
    figure = style.new_figure(2.45 * len(runs) + 0.4, 7.2)
    grid = figure.subplots(4, len(runs), squeeze=False, height_ratios=[0.8, 1.3, 1.2, 1])
    for column, (name, result), protocols in zip(grid.T, results.items(), runs, strict=True):
        kind, dimension = swimmer(result)
        column[0].set_title(f"{style.as_text(name)}: {kind} in {dimension}D")
        column[1].set_title(style.as_text(str(protocols[-1].name)))
        _relative_controls(column[0], protocols[-1])
        panels.density_maps([column[1]], protocols[-1:])
        _ends(column[2], protocols[-1])
        (panels.distance if panels.has(protocols, "pde") else panels.variance)(column[3], protocols)
        column[3].legend(
            [Line2D([], [], **style.line(index)) for index in range(len(protocols))],
            [" " + style.as_text(str(protocol.name)) for protocol in protocols],
            fontsize=7,
            handlelength=1.6,
        )
        end = float(array(result, "time")[-1])
        for axes in (column[0], column[1], column[3]):
            axes.set(xlabel="time $t$", xlim=(0, end))
    figure.align_ylabels()
    methods = [
        (Line2D([], [], color="black", linewidth=1), "theory or PDE"),
        (Line2D([], [], color="black", linewidth=5, alpha=0.25), "particles"),
    ]
    style.protocol_legend(figure, [], methods)
    return figure


def _relative_controls(axes: Axes, protocol: xr.DataTree) -> None:
    time = array(protocol, "controls/control_time")
    for index, (name, values) in enumerate(protocol.children["controls"].data_vars.items()):
        if np.ptp(values.values) > 1e-9 * np.abs(values.values).max():
            relative = values / np.abs(values).max()
            axes.plot(
                time,
                relative,
                color="black",
                linestyle=style.line(index)["linestyle"],
                linewidth=1,
                label=str(name).replace("_", " "),
            )
    axes.set_ylabel("control / its\nlargest value")
    if axes.lines:
        rows = 1 if len(axes.lines) <= 2 else len(axes.lines)
        axes.set_ylim(top=1.1 + 0.45 * rows)
        axes.set_yticks([0, 1])
        axes.legend(
            fontsize=7,
            handlelength=1.6,
            ncols=2 if rows == 1 else 1,
            loc="upper center",
            columnspacing=0.8,
            borderaxespad=0.1,
        )


def _ends(axes: Axes, protocol: xr.DataTree) -> None:
    """The density at the start, and when the protocol ends."""
    sampled = panels.density_of(protocol)
    x = sampled[place(sampled)].values
    ends: list[float] = []
    for time, colour in ((0, "dimgray"), (protocol.attrs["duration"], style.colour(2))):
        for method in (
            "particles",
            "exact" if panels.has([protocol], "exact", "density") else "pde",
        ):
            if not panels.has([protocol], method, "density"):
                continue
            frame = array(protocol, f"{method}/density").sel(time=time, method="nearest")
            density = panels.along_one_axis(frame)
            if method == "particles":
                axes.fill_between(x, density, step="mid", color=colour, alpha=0.25, linewidth=0)
            else:
                axes.plot(x, density, color=colour, linewidth=1)
            ends += occupied(density, place(density), 1e-2 * float(density.max()))
        axes.plot([], [], color=colour, label=f"$t = {time:.3g}$")
    axes.set(
        xlabel=style.PLACES[place(sampled)],
        ylabel="density",
        xlim=(min(ends), max(ends)),
        ylim=(0, None),
    )
    axes.legend(fontsize=7, handlelength=1.2)
