"""What all figures share."""

import io
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "savefig.dpi": 160,
    "text.usetex": False,
}

# The palette of Okabe and Ito, which stays distinct under colour blindness.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")

PLACES = {"x": "position $x$", "y": "position $y$", "r": "distance $r$"}


def line(index: int) -> dict[str, Any]:
    """The colour and dashes of the protocol with this index."""
    return {"color": colour(index), "linestyle": _DASHES[index % len(_DASHES)]}


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def as_text(name: str) -> str:
    """A name from a deck, kept from being read as mathematics."""
    return name.replace("$", r"\$")


class _Picture(Figure):
    """A figure that keeps its style when it is saved, and shows in a notebook without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with mpl.rc_context(SETTINGS):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=100)
        return picture.getvalue()


def new_figure(width: float, height: float) -> Figure:
    return _Picture(figsize=(width, height), layout="constrained")


def protocol_legend(
    figure: Figure, names: Sequence[str], others: Sequence[tuple[Artist, str]] = ()
) -> None:
    """One legend above all panels, where it can hide no data."""
    entries: list[tuple[Artist, str]] = [
        (Line2D([], [], **line(index)), as_text(name)) for index, name in enumerate(names)
    ]
    entries += others
    longest = max(len(label) for _, label in entries)
    columns = max(1, min(len(entries), int(figure.get_figwidth() / (0.6 + 0.06 * longest))))
    legend = figure.legend(
        [handle for handle, _ in entries],
        ["x"] * len(entries),  # matplotlib may drop a label that begins with an underscore
        loc="outside upper center",
        ncols=columns,
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)
