"""Run tumble, and get its results as xarray data, figures, movies and trajectories."""

import importlib
from typing import TYPE_CHECKING, Any

from tumble.commands import design, run, steady
from tumble.errors import DisagreementError, InputError, ResultError, RunError
from tumble.reading import FORMAT_VERSION, open
from tumble.trajectory import export

if TYPE_CHECKING:
    from tumble.drawing import figure, movie

__all__ = [
    "FORMAT_VERSION",
    "DisagreementError",
    "InputError",
    "ResultError",
    "RunError",
    "design",
    "export",
    "figure",
    "movie",
    "open",
    "run",
    "steady",
]


def __getattr__(name: str) -> Any:
    """Import matplotlib only for drawing, since it would double the time of an import."""
    if name in ("figure", "movie"):
        return getattr(importlib.import_module("tumble.drawing"), name)
    raise AttributeError(f"module 'tumble' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
