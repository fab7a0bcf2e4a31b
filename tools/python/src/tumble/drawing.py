"""The right figure or movie for any result."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import xarray as xr
from matplotlib.figure import Figure

from tumble.errors import ResultError
from tumble.figures import animation, comparison, run, steady, style, sweep
from tumble.paths import expanded
from tumble.reading import File, Result, protocols_named, select

# For each kind of file, its figures.
FIGURES: dict[str, dict[str, Callable[[xr.DataTree], Figure]]] = {
    "run": {
        "overview": run.overview,
        "controls": run.controls,
        "arrival": run.arrival,
        "maps": run.planes,
    },
    "steady": {"overview": steady.overview},
    "sweep": {"overview": sweep.overview},
    "design": {"overview": run.designed, "controls": run.designed},
}


def figure(
    result: Result | Mapping[Any, Result] | list[Result],
    name: str = "overview",
    *,
    case: int | None = None,
) -> Figure:
    """Return matplotlib's figure of a result or its file, as ``tumble-plot`` draws it.

    For a run, the name may also be ``controls``, ``arrival`` or ``maps``. ``case`` picks a run of a
    sweep. Runs in a list are set side by side, and those in a dict under its keys.
    """
    if name not in FIGURES["run"]:
        raise ResultError(f"'{name}' is no figure. The choices are: {', '.join(FIGURES['run'])}.")
    if isinstance(result, list | tuple):
        result = dict(zip(_labels(result), result, strict=True))
    with mpl.rc_context(style.SETTINGS):
        if isinstance(result, Mapping) and not isinstance(result, xr.DataTree):
            return _side_by_side({str(key): select(one, case) for key, one in result.items()}, name)
        tree = select(result, case)
        draw = FIGURES[tree.attrs["kind"]].get(name)
        if draw is None:
            raise ResultError(f"--figure {name} is for the result of a run.")
        return draw(tree)


def _labels(results: Sequence[Result]) -> list[str]:
    """The shortest labels that tell the results apart."""
    files = [Path(result) for result in results if not isinstance(result, xr.DataTree)]
    for labels in ([file.stem for file in files], [str(file) for file in files]):
        if len(set(labels)) == len(results):
            return labels
    return [f"run {number + 1}" for number in range(len(results))]


def _side_by_side(results: dict[str, xr.DataTree], name: str) -> Figure:
    if name != "overview":
        raise ResultError(f"--figure {name} is for a single file.")
    if not results:
        raise ResultError("there is no run to draw.")
    for key, result in results.items():
        if result.attrs["kind"] != "run":
            raise ResultError(f"{key}: only runs can be set side by side, and this is none.")
    return comparison.side_by_side(results)


def movie(
    result: Result, output: File, *, protocol: str | None = None, case: int | None = None
) -> None:
    """Write a GIF of the trap, the density and the particles, for all protocols or that named."""
    output = Path(expanded(output))
    if output.suffix.lower() != ".gif":
        raise ResultError(f"{output}: the movie's name must end in .gif.")
    if not output.parent.is_dir():
        raise FileNotFoundError(f"{output.parent}: there is no such folder.")
    protocols = protocols_named(select(result, case, slice(animation.MOST_DOTS)), protocol)
    with mpl.rc_context(style.SETTINGS):
        animation.write(protocols, output)
