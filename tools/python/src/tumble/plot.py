"""tumble-plot: the fitting figure for any result file."""

import argparse
import difflib
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import matplotlib as mpl
import xarray as xr
from matplotlib.figure import Figure

import tumble
from tumble.figures import comparison, run, steady, style, sweep

# For each kind of file, its figures; the first is the default.
_FIGURES: dict[str, dict[str, Callable[[xr.DataTree], Figure]]] = {
    "run": {
        "overview": run.overview,
        "controls": run.controls,
        "arrival": run.arrival,
        "maps": run.planes,
    },
    "steady": {"overview": steady.overview},
    "sweep": {"overview": sweep.overview},
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="tumble-plot", description="Draw a result of tumble.")
    parser.add_argument(
        "files",
        metavar="file",
        nargs="+",
        type=Path,
        help="a result of 'tumble run' or 'tumble steady', or several runs to set side by side",
    )
    parser.add_argument(
        "-o", "--output", type=Path, help="a .png, .pdf or .svg file (default: FILE's name, .png)"
    )
    parser.add_argument(
        "--figure",
        choices=list(_FIGURES["run"]),
        default="overview",
        help="for a run: everything, the controls alone, those and the distance to the target, "
        "or maps on a plane",
    )
    parser.add_argument("--case", type=int, help="for a sweep: draw this one case as a run")
    return parser


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = _parser()
    options, spare = parser.parse_known_intermixed_args(arguments)
    if spare:
        flags = re.findall(r"--[a-z]+", parser.format_help())
        near = difflib.get_close_matches(spare[0].partition("=")[0], flags, n=1)
        advice = f" Did you mean '{near[0]}'?" if near else ""
        parser.error(f"'{spare[0]}' is not expected.{advice}")
    return options


def _choose(result: xr.DataTree, case: int | None) -> xr.DataTree:
    if case is None:
        return result
    if result.attrs["kind"] != "sweep" or str(case) not in result["cases"].children:
        raise tumble.ResultError(f"--case: the file has no results for a case {case}.")
    return result.children["cases"].children[str(case)]


def _draw(options: argparse.Namespace) -> Figure:
    results = [_choose(tumble.open(file, stored=False), options.case) for file in options.files]
    if len(results) == 1:
        draw = _FIGURES[results[0].attrs["kind"]].get(options.figure)
        if draw is None:
            raise tumble.ResultError(f"--figure {options.figure} is for the result of a run.")
        return draw(results[0])
    if options.figure != "overview":
        raise tumble.ResultError(f"--figure {options.figure} is for a single file.")
    for file, result in zip(options.files, results, strict=True):
        if result.attrs["kind"] != "run":
            raise tumble.ResultError(
                f"{file}: only runs can be set side by side, and this is none."
            )
    names = [file.stem for file in options.files]
    if len(set(names)) < len(names):
        names = [str(file) for file in options.files]
    return comparison.side_by_side(dict(zip(names, results, strict=True)))


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 0 done, 1 failed, 2 bad input."""
    options = _parse(arguments)
    name = options.files[0].name if len(options.files) == 1 else "side_by_side"
    output = options.output or Path(name).with_suffix(".png")
    try:
        if output.suffix.lower() not in (".png", ".pdf", ".svg"):
            raise tumble.ResultError(
                f"{output}: the picture's name must end in .png, .pdf or .svg."
            )
        with mpl.rc_context(style.SETTINGS):
            _draw(options).savefig(output)
    except (tumble.ResultError, FileNotFoundError) as error:
        print(f"tumble-plot: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"tumble-plot: {error}", file=sys.stderr)
        return 1
    print(f"The picture is in {output}")
    return 0
