"""Read the result files of tumble as xarray data."""

from tumble.reading import FORMAT_VERSION, ResultError, open

__all__ = ["FORMAT_VERSION", "ResultError", "open"]
