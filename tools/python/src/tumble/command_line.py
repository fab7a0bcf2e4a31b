"""What tumble-plot and tumble-export share."""

import argparse
import contextlib
import difflib
import re
import sys
from collections.abc import Callable, Sequence

from tumble.errors import ResultError
from tumble.progress import showing_progress


def run_command(
    parser: argparse.ArgumentParser,
    arguments: Sequence[str] | None,
    work: Callable[[argparse.Namespace], str],
) -> int:
    """Run `work` and print its report. Return the exit status: 0 done, 1 failed, 2 bad input."""
    parser.add_argument("--quiet", action="store_true", help="print no progress")
    options, spare = parser.parse_known_intermixed_args(arguments)
    if spare:
        flags = re.findall(r"--[a-z]+", parser.format_help())
        near = difflib.get_close_matches(spare[0].partition("=")[0], flags, n=1)
        advice = f" Did you mean '{near[0]}'?" if near else ""
        parser.error(f"'{spare[0]}' is not expected.{advice}")
    try:
        with contextlib.nullcontext() if options.quiet else showing_progress(parser.prog):
            report = work(options)
        print(report)
    except (ResultError, OSError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 2 if isinstance(error, ResultError | FileNotFoundError) else 1
    return 0
