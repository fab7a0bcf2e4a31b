"""The figure of a sweep: its summary table."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from tumble.figures import style
from tumble.reading import ResultError

_LABELS = {
    "duration": r"duration $\tau$",
    "mean_work": r"mean work $\langle W \rangle$",
    "distance_at_end": "$L^1$ distance to the target at the end",
    "settle_time": "time to settle",
}


def overview(result: xr.DataTree) -> Figure:
    """Each result against each swept key. If durations vary, work against duration is first."""
    table = _table(result)
    keys = list(result["sweep/parameters"].data_vars)
    names = list(dict.fromkeys(table["protocol"].values))
    measured = [y for y in ("mean_work", "distance_at_end", "settle_time") if table[y].count() > 0]
    if "distance_at_end" in measured and table["distance_at_end"].max() < 1e-5:
        measured.remove("distance_at_end")  # all arrive, and the rest is the solver's error
    panels = [(str(key), y) for key in keys for y in measured or ["duration"]]
    durations_vary = (table["duration"].groupby(table["protocol"]).std() > 0).any()
    if durations_vary and "mean_work" in measured:
        duplicate = (keys[0], "mean_work") if str(keys[0]).endswith(".duration") else None
        panels = [("duration", "mean_work"), *(panel for panel in panels if panel != duplicate)]

    columns = min(3, len(panels))
    rows = -(-len(panels) // columns)
    figure = style.new_figure(3.3 * columns, 2.8 * rows + 0.4)
    grid = figure.subplots(rows, columns, squeeze=False).ravel()
    for axes, (x, y) in zip(grid, panels, strict=False):
        for index, name in enumerate(names):
            own = table.isel(row=(table["protocol"] == name).values).sortby(x)
            look = style.line(index) | ({"linestyle": "none"} if len(keys) > 1 else {})
            axes.plot(own[x], own[y], marker="o", markersize=3, **look)
        axes.set(xlabel=_LABELS.get(x, style.as_text(x)), ylabel=_LABELS[y])
        _choose_scales(axes, table[x], table[y])
    for unused in grid[len(panels) :]:
        unused.set_visible(False)
    style.protocol_legend(figure, names)
    return figure


def _table(result: xr.DataTree) -> xr.Dataset:
    """The summary, with each row's swept values, and with gaps for what was not measured."""
    table = result.children["summary"].to_dataset()
    if table.sizes["row"] == 0:
        raise ResultError("no case of this sweep could run; /sweep/reason says why.")
    table["mean_work"] = table["mean_work"].where(table["has_mean_work"] == 1)
    for name in ("distance_at_end", "settle_time"):
        table[name] = table[name].where(table[name] >= 0)
    for key, values in result.children["sweep"].children["parameters"].data_vars.items():
        table[key] = ("row", values.values[table["case"].values])
    return table


def _choose_scales(axes: Axes, x: xr.DataArray, y: xr.DataArray) -> None:
    for name, axis, values in (("x", axes.xaxis, x), ("y", axes.yaxis, y)):
        low, high = np.nanmin(values), np.nanmax(values)
        if low <= 0 or high < 10 * low:
            continue
        axes.set(**{f"{name}scale": "log"})
        if low > 1e-3 and high < min(300 * low, 1e4):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FormatStrFormatter("%g"))
            axis.set_minor_formatter(NullFormatter())
