"""Run tumble, and have its results as xarray data, figures, movies and trajectories."""

from tumble.commands import design, run, steady
from tumble.drawing import figure, movie
from tumble.errors import DisagreementError, InputError, ResultError, RunError
from tumble.reading import FORMAT_VERSION, open
from tumble.trajectory import export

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
