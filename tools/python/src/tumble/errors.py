"""The package's exceptions."""

import xarray as xr


class ResultError(ValueError):
    """The file is not a result that this version can read, or lacks what was asked for."""


class InputError(ValueError):
    """The deck or an option is bad, or a protocol is impossible."""


class RunError(RuntimeError):
    """The program failed or was stopped. ``result`` is what it wrote all the same, or None."""

    def __init__(self, message: str, result: xr.DataTree | None = None) -> None:
        super().__init__(message)
        self.result = result


class DisagreementError(RunError):
    """The solvers disagree. ``result`` has what each of them found."""
