"""The figures of a run: densities against time, controls, variance, arrival, work and heat."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure, SubFigure

from tumble.errors import ResultError
from tumble.figures import maps, panels, snapshots, style
from tumble.figures.data import array, place
from tumble.figures.panels import Panel, Protocols, has, protocols_of


def overview(result: xr.DataTree) -> Figure:
    """Fig. 2 of arXiv:2304.06023, with the controls, the arrival and the energy beside it."""
    protocols = protocols_of(result)
    stack = [*panels.controls(protocols), *panels.mean_position(protocols), panels.variance]
    if has(protocols, "pde"):
        stack.append(panels.distance)
    stack += panels.energies(protocols)
    histograms = any(panels.work_varies(protocol) for protocol in protocols)
    height = max(1.2 * len(stack), 1.4 * (len(protocols) + 1.2 * histograms)) + 0.8
    plane = "y" in result.coords
    below = maps.height_for(protocols) if plane else 1.45 * len(protocols) + 0.4
    below *= not panels.is_plain(protocols[0])
    figure = style.new_figure(9.5, height + below)
    top: Figure | SubFigure = figure
    if below:
        top, bottom = np.ravel(np.array(figure.subfigures(2, 1, height_ratios=[height, below])))
        (maps if plane else snapshots).rows(bottom, protocols)
    left, right = np.ravel(np.array(top.subfigures(1, 2, width_ratios=[1.15, 1])))
    if histograms:
        left, lower = left.subfigures(2, 1, height_ratios=[len(protocols), 1.2])
        panels.work(lower.subplots(), protocols)
    _densities(left, protocols)
    _stack(right, stack, protocols, float(array(result, "time")[-1]))
    style.protocol_legend(figure, _names(protocols), panels.method_legend(protocols))
    return figure


def controls(result: xr.DataTree) -> Figure:
    """Fig. 3 of arXiv:2304.06023: the controls alone."""
    protocols = protocols_of(result)
    longest = max(protocol.attrs["duration"] for protocol in protocols)
    return _narrow(
        protocols, panels.controls(protocols), 1.15 * longest or float(array(result, "time")[-1])
    )


def designed(result: xr.DataTree) -> Figure:
    """The controls of a design, from its file or as `tumble.design` returns it."""
    if result.depth == 1:
        groups = {"/": result.to_dataset()}
        for name, protocol in result.children.items():
            groups[f"protocols/{name}"] = xr.Dataset(attrs=protocol.attrs)
            groups[f"protocols/{name}/controls"] = protocol.to_dataset().rename(time="control_time")
        result = xr.DataTree.from_dict(groups)
    protocols = protocols_of(result)
    longest = panels.last_control_time(protocols)
    return _narrow(protocols, panels.controls(protocols), 1.15 * longest or 1)


def arrival(result: xr.DataTree) -> Figure:
    """The controls, and how near they bring the ensemble to its target."""
    protocols = protocols_of(result)
    nearness = panels.distance if has(protocols, "pde") else panels.variance
    return _narrow(
        protocols, [*panels.controls(protocols), nearness], float(array(result, "time")[-1])
    )


def planes(result: xr.DataTree) -> Figure:
    """Maps of the density and the polarization, with the particles below the PDE."""
    if "y" not in result.coords:
        raise ResultError("--figure maps is for a run on a plane.")
    protocols = protocols_of(result)
    figure = style.new_figure(9.5, maps.height_for(protocols))
    maps.rows(figure, protocols)
    return figure


def _narrow(protocols: Protocols, stack: list[Panel], end: float) -> Figure:
    figure = style.new_figure(4.6, 1.5 * len(stack) + 0.7)
    _stack(figure, stack, protocols, end)
    style.protocol_legend(figure, _names(protocols))
    return figure


def _names(protocols: Protocols) -> list[str]:
    return [str(protocol.name) for protocol in protocols]


def _stack(
    figure: Figure | SubFigure, stack: list[Panel], protocols: Protocols, end: float
) -> None:
    axes = figure.subplots(len(stack), 1, sharex=True, squeeze=False)[:, 0]
    for panel, each in zip(stack, axes, strict=True):
        panel(each, protocols)
    axes[-1].set(xlabel="time $t$", xlim=(-0.03 * end, end))
    figure.align_ylabels(axes)


def _densities(figure: SubFigure, protocols: Protocols) -> None:
    axes = figure.subplots(len(protocols), 1, sharex=True, sharey=True, squeeze=False)[:, 0]
    mesh = panels.density_maps(list(axes), protocols)
    for each, name in zip(axes, _names(protocols), strict=True):
        each.set_title(style.as_text(name))
    axes[-1].set_xlabel("time $t$")
    density = panels.density_of(protocols[0])
    words = "$P_+ + P_-$" if "direction" in density.dims and "x" in density.dims else ""
    method = panels.METHOD_LABELS[panels.density_method(protocols[0])]
    label = f"density {words or f'in ${place(density)}$'} ({method})"
    figure.colorbar(mesh, ax=axes, label=label, extend="max", aspect=15 + 5 * len(axes), pad=0.02)
