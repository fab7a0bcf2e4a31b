"""tumble-plot: the right figure for any result file."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from tumble.command_line import run_command
from tumble.drawing import FIGURES, figure, movie
from tumble.errors import ResultError
from tumble.paths import expanded


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="tumble-plot", description="Draw a result of tumble.")
    parser.add_argument(
        "files",
        metavar="file",
        nargs="+",
        type=Path,
        help="any result, or several runs to set side by side",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        help="a .png, .pdf or .svg file, or a movie's .gif (default: FILE's name)",
    )
    parser.add_argument(
        "--figure",
        choices=list(FIGURES["run"]),
        default="overview",
        help="for a run: everything, the controls alone, those and the distance to the target, "
        "or maps on a plane",
    )
    parser.add_argument("--case", type=int, help="for a sweep: draw this one case as a run")
    parser.add_argument(
        "--movie", action="store_true", help="animate the trap, the density and the particles"
    )
    parser.add_argument("--protocol", metavar="NAME", help="for a movie: only this protocol")
    return parser


def _picture(options: argparse.Namespace) -> str:
    files = options.files
    output = options.output or Path(
        files[0].name if len(files) == 1 else "side_by_side"
    ).with_suffix(".png")
    if output.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise ResultError(
            f"{output}: the picture's name must end in .png, .pdf or .svg. A .gif needs --movie."
        )
    if options.protocol is not None:
        raise ResultError("--protocol is for a movie. Add --movie.")
    results = files[0] if len(files) == 1 else files
    figure(results, options.figure, case=options.case).savefig(expanded(output))
    return f"The picture is in {output}"


def _movie(options: argparse.Namespace) -> str:
    if len(options.files) > 1 or options.figure != "overview":
        raise ResultError("--movie is for a single file, and takes no --figure.")
    output = options.output or Path(options.files[0].name).with_suffix(".gif")
    movie(options.files[0], output, protocol=options.protocol, case=options.case)
    return f"The movie is in {output}"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 0 done, 1 failed, 2 bad input."""
    return run_command(
        _parser(), arguments, lambda options: (_movie if options.movie else _picture)(options)
    )
