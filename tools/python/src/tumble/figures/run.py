"""The figures of a run: densities against time, controls, variance, arrival and work."""

from collections.abc import Callable
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from tumble.figures import style
from tumble.figures.data import array

Protocols = list[xr.DataTree]
Panel = Callable[[Axes, Protocols], None]

_SYMBOLS = {"stiffness": "k", "speed": "v", "diffusivity": "D", "tumble_rate": r"\gamma"}
_ROUTES: dict[str, dict[str, object]] = {
    "exact": {"linewidth": 3.5, "alpha": 0.25},
    "pde": {},
    "particles": {"linestyle": "none", "marker": "o", "markersize": 3, "fillstyle": "none"},
}
_ROUTE_LABELS = {"exact": "theory", "pde": "PDE", "particles": "particles"}


def overview(result: xr.DataTree) -> Figure:
    """Fig. 2 of arXiv:2304.06023, with the controls and the arrival beside it."""
    protocols = _protocols(result)
    panels = [*_control_panels(protocols), _variance]
    if _has(protocols, "pde"):
        panels.append(_distance)
    histograms = any(_work_varies(protocol) for protocol in protocols)
    height = max(1.45 * len(panels), 1.4 * (len(protocols) + 1.2 * histograms)) + 0.8
    figure = style.new_figure(9.5, height)
    left, right = np.ravel(np.array(figure.subfigures(1, 2, width_ratios=[1.15, 1])))
    if histograms:
        left, below = left.subfigures(2, 1, height_ratios=[len(protocols), 1.2])
        _work(below.subplots(), protocols)
    _densities(left, protocols)
    _stack(right, panels, protocols, float(array(result, "time")[-1]))
    routes: list[tuple[Artist, str]] = [
        (Line2D([], [], color="black", **look), _ROUTE_LABELS[route])  # type: ignore[arg-type]
        for route, look in _ROUTES.items()
        if _has(protocols, route)
    ]
    style.protocol_legend(figure, _names(protocols), routes)
    return figure


def controls(result: xr.DataTree) -> Figure:
    """Fig. 3 of arXiv:2304.06023: the controls alone."""
    protocols = _protocols(result)
    longest = max(protocol.attrs["duration"] for protocol in protocols)
    return _narrow(
        protocols, _control_panels(protocols), 1.15 * longest or float(array(result, "time")[-1])
    )


def arrival(result: xr.DataTree) -> Figure:
    """The controls, and how near they bring the ensemble to its target."""
    protocols = _protocols(result)
    panels = [*_control_panels(protocols), _distance if _has(protocols, "pde") else _variance]
    return _narrow(protocols, panels, float(array(result, "time")[-1]))


def _narrow(protocols: Protocols, panels: list[Panel], end: float) -> Figure:
    figure = style.new_figure(4.6, 1.5 * len(panels) + 0.7)
    _stack(figure, panels, protocols, end)
    style.protocol_legend(figure, _names(protocols))
    return figure


def _protocols(result: xr.DataTree) -> Protocols:
    return list(result.children["protocols"].children.values())


def _names(protocols: Protocols) -> list[str]:
    return [str(protocol.name) for protocol in protocols]


def _has(protocols: Protocols, route: str) -> bool:
    return route in protocols[0].children


def _stack(
    figure: Figure | SubFigure, panels: list[Panel], protocols: Protocols, end: float
) -> None:
    axes = figure.subplots(len(panels), 1, sharex=True, squeeze=False)[:, 0]
    for panel, each in zip(panels, axes, strict=True):
        panel(each, protocols)
    axes[-1].set(xlabel="time $t$", xlim=(-0.03 * end, end))
    figure.align_ylabels(axes)


def _control_panels(protocols: Protocols) -> list[Panel]:
    """The first control, which is the trap's, and every other that changes."""
    names = [str(name) for name in protocols[0].children["controls"].data_vars]
    return [
        partial(_control, name=name)
        for name in names
        if name == names[0]
        or any(np.ptp(array(p, f"controls/{name}").values) > 0 for p in protocols)
    ]


def _control(axes: Axes, protocols: Protocols, name: str) -> None:
    for index, protocol in enumerate(protocols):
        time = array(protocol, "controls/control_time").values
        values = array(protocol, f"controls/{name}").values
        # The initial value leads in from the left, so that a jump at t = 0 can be seen.
        axes.plot([-time[-1], *time], [values[0], *values], **style.line(index))
    words = style.as_text(name.replace("_", " "))
    axes.set_ylabel(f"{words} ${_SYMBOLS[name]}$" if name in _SYMBOLS else words)


def _variance(axes: Axes, protocols: Protocols) -> None:
    for index, protocol in enumerate(protocols):
        for route, look in _ROUTES.items():
            if route not in protocol.children:
                continue
            variance = array(protocol, f"{route}/variance")
            stride = max(1, variance.size // 25) if route == "particles" else 1
            variance = variance[index % stride :: stride]
            dashes = style.line(index) if route == "pde" else {"color": style.colour(index)}
            axes.plot(variance["time"], variance, **(dashes | look))
    axes.set_ylabel(r"variance $\langle x^2 \rangle$")
    if axes.dataLim.y1 > 10 * axes.dataLim.y0 > 0:
        axes.set_yscale("log")


def _distance(axes: Axes, protocols: Protocols) -> None:
    for index, protocol in enumerate(protocols):
        distance = array(protocol, "pde/distance_to_target")
        axes.plot(distance["time"], np.maximum(distance, 1e-300), **style.line(index))
    axes.set(ylabel="$L^1$ distance\nto the target", yscale="log", ylim=(1e-5, 4))
    axes.grid(axis="y", linewidth=0.4, alpha=0.5)


def _densities(figure: SubFigure, protocols: Protocols) -> None:
    route = "particles" if _has(protocols, "particles") else "pde"
    densities = [array(protocol, f"{route}/density").sum("direction") for protocol in protocols]
    occupied = np.concatenate(
        [d.values[d.values > 1e-3 * d.values.mean()] for d in densities] + [[0]]
    )
    brightest = min(np.quantile(occupied, 0.998), 2.5 * np.quantile(occupied, 0.9))  # not an edge
    norm = PowerNorm(0.7, vmin=0, vmax=brightest or 1)
    peak = np.max([density.max("time") for density in densities], axis=0)
    x = densities[0]["x"].values
    reach = 1.08 * np.abs(x[peak >= 1e-3 * np.median(occupied)]).max(initial=abs(x[1] - x[0]))

    axes = figure.subplots(len(protocols), 1, sharex=True, sharey=True, squeeze=False)[:, 0]
    for each, protocol, density in zip(axes, protocols, densities, strict=True):
        mesh = each.pcolormesh(
            density["time"], x, density.T, norm=norm, cmap="magma", rasterized=True
        )
        if protocol.attrs["duration"] > 0:
            each.axvline(protocol.attrs["duration"], color="white", linestyle=":", linewidth=1)
        each.set(title=style.as_text(str(protocol.name)), ylabel="position $x$", facecolor="black")
    axes[-1].set(xlabel="time $t$", xlim=(0, float(density["time"][-1])), ylim=(-reach, reach))
    label = f"density $P_+ + P_-$ ({_ROUTE_LABELS[route]})"
    figure.colorbar(mesh, ax=axes, label=label, extend="max", aspect=15 + 5 * len(axes), pad=0.02)


def _work_varies(protocol: xr.DataTree) -> bool:
    particles = protocol.children.get("particles")
    return particles is not None and particles.sizes.get("work_bin", 0) > 1


def _work(axes: Axes, protocols: Protocols) -> None:
    for index, protocol in enumerate(protocols):
        if not _work_varies(protocol):
            continue
        counts = array(protocol, "particles/work_histogram").values
        edges = array(protocol, "particles/work_edges").values
        joined = max(1, round(counts.size / np.clip(counts.sum() ** 0.35, 10, 120)))
        coarse = np.append(edges[:-1:joined], edges[-1])
        density = np.add.reduceat(counts, np.arange(0, counts.size, joined)) / np.diff(coarse)
        axes.stairs(density / counts.sum(), coarse, baseline=None, **style.line(index))
    axes.set(xlabel="work $W$ on a particle", ylabel="probability\ndensity", yscale="log")
