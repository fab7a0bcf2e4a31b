"""A run as a movie: the trap, the density and the particles."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes

from tumble.errors import ResultError
from tumble.figures import maps, panels, snapshots, style
from tumble.figures.data import array, in_space, occupied, place, swimmer

MOST_DOTS = 300
_MOST_FRAMES = 200
_COLUMNS = 3

Scene = Callable[[int], None]  # draws a frame, on axes that keep their limits and labels


def write(protocols: panels.Protocols, output: Path) -> None:
    result = protocols[0].parents[1]
    if "potential" not in protocols[0]:
        protocols = [_with_potential(protocol) for protocol in protocols]
    times = array(result, "time").values
    on_plane = "y" in result.coords or swimmer(result)[1] == 2
    figure = style.new_figure(1, 1)
    shown = [(p, method) for p in protocols for method in (_methods(p) if on_plane else [""])]
    columns = min(len(shown), _COLUMNS if len(shown) == len(protocols) else 2)
    rows = -(-len(shown) // columns)
    figure.set_size_inches(max(3.6 * columns, 5), (3.5 if on_plane else 2.7) * rows + 0.7)
    all_axes = [figure.add_subplot(rows, columns, n + 1) for n in range(len(shown))]
    scenes = _maps(all_axes, shown) if on_plane else _curves(all_axes, protocols)
    figure.supxlabel(_caption(protocols[0], on_plane), fontsize="medium")

    writer = PillowWriter(fps=15)
    with writer.saving(figure, output, dpi=90):
        for frame in np.unique(np.linspace(0, times.size - 1, _MOST_FRAMES).round().astype(int)):
            for axes in figure.axes:
                for artist in [*axes.lines, *axes.collections]:
                    artist.remove()
            for scene in scenes:
                scene(frame)
            figure.suptitle(f"t = {times[frame]:.3g}", x=0.45, horizontalalignment="left")
            if frame == 0:  # the panels would jitter if each frame had its own layout
                figure.draw_without_rendering()
                figure.set_layout_engine(None)
            writer.grab_frame()


def _with_potential(protocol: xr.DataTree) -> xr.DataTree:
    """Add the potential, which early files of format 1 lack, from their stiffness."""
    run = protocol.parents[1].copy()
    quartic = re.search(r"^ +quartic: (\S+)$", run.attrs["resolved_deck"], re.MULTILINE)
    if quartic is None:
        raise ResultError("the result does not tell of its trap.")
    controls, x = protocol.children["controls"], array(run, "x")
    time = array(run, "time")
    stiffness = np.interp(time, array(controls, "control_time"), array(controls, "stiffness"))
    copy = run.children["protocols"].children[str(protocol.name)]
    copy["potential"] = time.copy(data=stiffness) * (x**2 / 2 + float(quartic[1]) * x**4 / 4)
    return copy


def _stored(protocol: xr.DataTree) -> xr.Dataset | None:
    if not panels.has([protocol], "particles", "position"):
        return None
    return protocol.children["particles"].to_dataset().isel(particle=slice(MOST_DOTS))


def _methods(protocol: xr.DataTree) -> list[str]:
    """The methods that get a map. Stored particles are dots on another's, if there is one."""
    solved = snapshots.solved_method(protocol)
    sampled = panels.has([protocol], "particles") and (not solved or _stored(protocol) is None)
    return ([solved] if solved else []) + ["particles"] * sampled


def _caption(protocol: xr.DataTree, on_plane: bool) -> str:
    solved = snapshots.solved_method(protocol)
    parts = ["colour: density", "lines: potential"] if on_plane else ["dotted: potential"]
    if solved and not on_plane:
        parts.append(f"line: {panels.METHOD_LABELS[solved]}")
    if panels.has([protocol], "particles") and not on_plane:
        parts.append("shade: particles")
    if _stored(protocol) is not None:
        parts.append("dots: stored particles")
    return "; ".join(parts)


def _curves(all_axes: list[Axes], protocols: panels.Protocols) -> list[Scene]:
    densities = xr.concat([in_space(panels.density_of(p)) for p in protocols], "time")
    potentials = xr.concat([array(p, "potential") for p in protocols], "time")
    limits = snapshots.potential_range(list(potentials), list(densities))
    axis = place(densities)
    heights = np.concatenate([snapshots.drawn_densities(p, slice(None)) for p in protocols])
    span = occupied(densities, axis, 1e-2 * snapshots.bulk_level(densities))

    def scene(axes: Axes, protocol: xr.DataTree) -> Scene:
        potential, stored = array(protocol, "potential"), _stored(protocol)
        beside = snapshots.potential_beside(axes, potential[0], limits)
        beside.set_ylabel("potential $U$", color=snapshots.POTENTIAL)
        axes.set(xlim=span, xlabel=style.PLACES[axis], ylabel="density")
        snapshots.fit_density_axis(axes, heights)
        axes.set_title(style.as_text(str(protocol.name)))

        def draw(frame: int) -> None:
            now, x = potential[frame], potential[axis]
            snapshots.curves(axes, protocol, float(now["time"]))
            beside.plot(x, now, color=snapshots.POTENTIAL, linestyle=":")
            if stored is not None:
                places = stored["position"][frame].values
                places = np.linalg.norm(places, axis=1) if places.ndim > 1 else places
                beside.scatter(places, np.interp(places, x, now), 8, style.colour(1), linewidths=0)

        return draw

    return [scene(axes, protocol) for axes, protocol in zip(all_axes, protocols, strict=True)]


def _on_plane(values: xr.DataArray, beyond: float | None = None) -> xr.DataArray:
    """Interpolate a function of r onto a grid in x and y."""
    r = values["r"].values
    x = np.linspace(-r[-1], r[-1], 120)
    radii = np.hypot(x[:, None], x)
    fields = [np.interp(radii, r, row, right=beyond) for row in values.values]
    return xr.DataArray(fields, {"time": values["time"], "x": x, "y": x}, ("time", "x", "y"))


def _fields(protocol: xr.DataTree, method: str) -> xr.Dataset:
    density, potential = array(protocol, f"{method}/density"), array(protocol, "potential")
    if "r" in density.dims:
        density = _on_plane(in_space(density) / (2 * np.pi * density["r"]), beyond=0)
        potential = _on_plane(potential)
    return xr.Dataset({"density": density, "potential": potential})


def _levels(fields: xr.Dataset) -> maps.Levels:
    """The potential's contour levels, over the range that the ensemble usually covers."""
    seen = fields["potential"].where(fields["density"] >= 0.01)
    least, most = float(seen.min()), float(seen.max(("x", "y")).quantile(0.75))
    return np.linspace(least, most, 8)[1:] if most > least else np.empty(0)


def _maps(all_axes: list[Axes], shown: list[tuple[xr.DataTree, str]]) -> list[Scene]:
    all_fields = [_fields(protocol, method) for protocol, method in shown]
    # Each frame has its own scale of colour, since the peak may change by orders of magnitude.
    for fields in all_fields:
        fields["density"] = fields["density"] / fields["density"].max(("x", "y")).clip(1e-300)
    view = maps.View.of(xr.concat([fields["density"] for fields in all_fields], "time"))
    contours: dict[str, maps.Levels] = {}  # a protocol's maps share its first map's levels
    for (protocol, _), fields in zip(shown, all_fields, strict=True):
        contours.setdefault(protocol.path, _levels(fields))

    def scene(axes: Axes, protocol: xr.DataTree, method: str, fields: xr.Dataset) -> Scene:
        stored, levels = _stored(protocol), contours[protocol.path]
        axes.set(xlabel=style.PLACES["x"], ylabel=style.PLACES["y"])
        axes.set_title(f"{style.as_text(str(protocol.name))}, {panels.METHOD_LABELS[method]}")

        def draw(frame: int) -> None:
            now = fields.isel(time=frame)
            maps.draw(axes, now, now["potential"], view, levels)
            if stored is not None:
                x, y = stored["position"][frame].values.T[:2]
                axes.scatter(x, y, 5, "cyan", linewidths=0)

        return draw

    return [
        scene(axes, protocol, method, fields)
        for axes, (protocol, method), fields in zip(all_axes, shown, all_fields, strict=True)
    ]
