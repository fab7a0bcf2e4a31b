"""The panels of a run's figures, each of which draws some protocols on one pair of axes."""

from collections.abc import Callable
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import PowerNorm
from matplotlib.lines import Line2D
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from tumble.figures import style
from tumble.figures.data import array, in_space, occupied, place

Protocols = list[xr.DataTree]
Panel = Callable[[Axes, Protocols], None]

_SYMBOLS = {
    "stiffness": "k",
    "center": "c",
    "speed": "v",
    "diffusivity": "D",
    "tumble_rate": r"\gamma",
    "rotational_diffusivity": "D_r",
    "persistence_time": r"\tau_p",
}
_METHODS: dict[str, dict[str, object]] = {
    "exact": {"linewidth": 3.5, "alpha": 0.25},
    "pde": {},
    "particles": {"linestyle": "none", "marker": "o", "markersize": 3, "fillstyle": "none"},
}
METHOD_LABELS = {"exact": "theory", "pde": "PDE", "particles": "particles"}


def protocols_of(result: xr.DataTree) -> Protocols:
    return list(result.children["protocols"].children.values())


def has(protocols: Protocols, method: str, dataset: str = "variance") -> bool:
    return any(method in p.children and dataset in p.children[method] for p in protocols)


def method_legend(protocols: Protocols) -> list[tuple[Artist, str]]:
    return [
        (Line2D([], [], color="black", **look), METHOD_LABELS[method])  # type: ignore[arg-type]
        for method, look in _METHODS.items()
        if has(protocols, method)
    ]


def controls(protocols: Protocols) -> list[Panel]:
    """Every control that changes, and the stiffness of a trap that stays where it is."""
    names = [str(name) for name in protocols[0].children["controls"].data_vars]
    shown = [
        name
        for name in names
        if (name == "stiffness" and is_symmetric(protocols[0]))
        or any(np.ptp(array(p, f"controls/{name}").values) > 0 for p in protocols)
    ]
    return [partial(_control, name=name) for name in shown or names[:1]]


def last_control_time(protocols: Protocols) -> float:
    return max(float(array(protocol, "controls/control_time")[-1]) for protocol in protocols)


def _control(axes: Axes, protocols: Protocols, name: str) -> None:
    extent = 2 * last_control_time(protocols) or 1
    for index, protocol in enumerate(protocols):
        time = array(protocol, "controls/control_time").values
        values = array(protocol, f"controls/{name}").values
        # The initial value leads in from the left, so that a jump at t = 0 can be seen.
        axes.plot([-extent, *time, extent], [values[0], *values, values[-1]], **style.line(index))
    words = style.as_text(name.replace("_", " "))
    label = f"{words} ${_SYMBOLS[name]}$" if name in _SYMBOLS else words
    axes.set_ylabel(label.replace(" ", "\n", 1) if len(words) > 12 else label)


def _by_all_methods(axes: Axes, protocols: Protocols, dataset: str, axis: int = 0) -> None:
    for index, protocol in enumerate(protocols):
        for method, look in _METHODS.items():
            if not has([protocol], method, dataset):
                continue
            mean = array(protocol, f"{method}/{dataset}")
            mean = mean.isel(component=axis) if "component" in mean.dims else mean
            stride = max(1, mean.size // 25) if method == "particles" else 1
            mean = mean[index % stride :: stride]
            dashes = style.line(index) if method == "pde" else {"color": style.colour(index)}
            axes.plot(mean["time"], mean, **(dashes | look))


def mean_position(protocols: Protocols) -> list[Panel]:
    if is_symmetric(protocols[0]):
        return []
    return [
        partial(_mean, dataset="mean_position", label=rf"mean $\langle {name} \rangle$", axis=axis)
        for axis, name in enumerate("xyz")
        if axis == 0 or any(_moves_along(protocol, axis) for protocol in protocols)
    ]


def _moves_along(protocol: xr.DataTree, axis: int) -> bool:
    """Whether the mean moves by more than the sampling error, or else by 1% of the spread."""
    if not has([protocol], "particles", "mean_position"):
        if not has([protocol], "pde", "mean_position"):
            return False
        method = protocol.children["pde"]
        mean, spread = array(method, "mean_position").values, array(method, "variance").max() ** 0.5
        return axis < mean.shape[1] and bool(np.ptp(mean[:, axis]) > 0.01 * spread)
    mean, error = (array(protocol, f"particles/mean_position{e}").values for e in ("", "_error"))
    return axis < mean.shape[1] and bool(np.ptp(mean[:, axis]) > 8 * error[:, axis].max())


def is_plain(protocol: xr.DataTree) -> bool:
    """Whether the trap is harmonic and stays at the origin, so that its stiffness says all."""
    return protocol.parents[1].attrs.get("trap", "harmonic") == "harmonic" and is_symmetric(
        protocol
    )


def is_symmetric(protocol: xr.DataTree) -> bool:
    """Whether the mean is zero under any protocol."""
    run = protocol.parents[1]
    if run.attrs.get("trap") == "potential":
        return "r" in run.coords
    return "center" not in protocol.children["controls"]


def variance(axes: Axes, protocols: Protocols) -> None:
    _by_all_methods(axes, protocols, "variance")
    symbol = rf" $\langle {place(density_of(protocols[0]))}^2 \rangle$"
    axes.set_ylabel("variance" + (symbol if is_symmetric(protocols[0]) else ""))
    if axes.dataLim.y1 > 10 * axes.dataLim.y0 > 0:
        axes.set_yscale("log")
        axes.yaxis.set_minor_formatter(NullFormatter())
        if axes.dataLim.y1 < 100 * axes.dataLim.y0:
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
            axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))


def energies(protocols: Protocols) -> list[Panel]:
    """Panels for those of the works and the heat that a method has found to be nonzero."""
    labels = {"mean_active_work": "propulsion's\nwork $W_a$", "mean_heat": "heat $Q$"}
    if not is_plain(protocols[0]):
        labels = {"mean_work": "work $W$"} | labels
    return [
        partial(_mean, dataset=dataset, label=label)
        for dataset, label in labels.items()
        if any(
            has([p], method, dataset) and array(p, f"{method}/{dataset}").any()
            for p in protocols
            for method in _METHODS
        )
    ]


def _mean(axes: Axes, protocols: Protocols, dataset: str, label: str, axis: int = 0) -> None:
    _by_all_methods(axes, protocols, dataset, axis)
    axes.set_ylabel(label)


def distance(axes: Axes, protocols: Protocols) -> None:
    notes = []
    for index, protocol in enumerate(protocols):
        if has([protocol], "pde"):
            matched = protocol.attrs.get("match") == "position"
            if matched and has([protocol], "pde", "position_distance_to_target"):
                gap = array(protocol, "pde/position_distance_to_target")
                notes.append(f"{style.as_text(str(protocol.name))}: of the positions alone")
            else:
                gap = array(protocol, "pde/distance_to_target")
            axes.plot(gap["time"], np.maximum(gap, 1e-300), **style.line(index))
    axes.set(ylabel="$L^1$ distance\nto the target", yscale="log", ylim=(1e-5, 4))
    axes.text(0.02, 0.04, "\n".join(notes), transform=axes.transAxes, fontsize="small")
    axes.grid(axis="y", linewidth=0.4, alpha=0.5)


def density_method(protocol: xr.DataTree) -> str:
    return "particles" if has([protocol], "particles") else "pde"


def density_of(protocol: xr.DataTree) -> xr.DataArray:
    return array(protocol, f"{density_method(protocol)}/density")


def along_one_axis(density: xr.DataArray) -> xr.DataArray:
    """The density summed over the directions, and on a plane integrated over y."""
    if "y" in density.dims:
        return density.sum("y") * float(density["y"][1] - density["y"][0])
    return in_space(density)


def density_maps(all_axes: list[Axes], protocols: Protocols) -> QuadMesh:
    """One map for each protocol of a run, in the same colours."""
    densities = [along_one_axis(density_of(protocol)) for protocol in protocols]
    filled = np.concatenate(
        [d.values[d.values > 1e-3 * d.values.mean()] for d in densities] + [[0]]
    )
    # Quantiles keep the peak at a singular edge from setting the scale.
    brightest = min(np.quantile(filled, 0.998), 2.5 * np.quantile(filled, 0.9))
    norm = PowerNorm(0.7, vmin=0, vmax=brightest or 1)
    axis = place(densities[0])
    x = densities[0][axis].values
    limits = occupied(xr.concat(densities, "protocol"), axis, 1e-3 * float(np.median(filled)))

    for axes, protocol, density in zip(all_axes, protocols, densities, strict=True):
        mesh = axes.pcolormesh(
            density["time"], x, density.T, norm=norm, cmap="magma", rasterized=True
        )
        if protocol.attrs["duration"] > 0:
            axes.axvline(protocol.attrs["duration"], color="white", linestyle=":", linewidth=1)
        axes.set(ylabel=style.PLACES[axis], facecolor="black")
        axes.set(xlim=(0, float(density["time"][-1])), ylim=limits)
    return mesh


def work_varies(protocol: xr.DataTree) -> bool:
    particles = protocol.children.get("particles")
    return particles is not None and particles.sizes.get("work_bin", 0) > 1


def work(axes: Axes, protocols: Protocols) -> None:
    for index, protocol in enumerate(protocols):
        if not work_varies(protocol):
            continue
        counts = array(protocol, "particles/work_histogram").values
        edges = array(protocol, "particles/work_edges").values
        joined = max(1, round(counts.size / np.clip(counts.sum() ** 0.35, 10, 120)))
        coarse = np.append(edges[:-1:joined], edges[-1])
        density = np.add.reduceat(counts, np.arange(0, counts.size, joined)) / np.diff(coarse)
        axes.stairs(density / counts.sum(), coarse, baseline=None, **style.line(index))
    axes.set(xlabel="work $W$ on a particle", ylabel="probability\ndensity", yscale="log")
