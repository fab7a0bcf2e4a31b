"""Typed access to a result's datasets."""

import numpy as np
import xarray as xr


def array(tree: xr.DataTree, path: str) -> xr.DataArray:
    found = tree[path]
    if not isinstance(found, xr.DataArray):
        raise KeyError(f"{path} is a group, not a dataset")
    return found


def swimmer(result: xr.DataTree) -> tuple[str, int]:
    """The swimmer's type and dimension. A file that names none is of the paper's model."""
    return str(result.attrs.get("swimmer", "rtp")), int(result.attrs.get("dimension", 1))


def place(data: xr.DataArray) -> str:
    """The name of the axis along which a density lies."""
    return "r" if "r" in data.dims else "x"


def in_space(density: xr.DataArray) -> xr.DataArray:
    """The density of all directions together."""
    return density.sum("direction") if "direction" in density.dims else density


def occupied(values: xr.DataArray, axis: str, least: float) -> tuple[float, float]:
    """The interval along an axis in which the values ever reach `least`, with a margin."""
    x = values[axis].values
    peak = values.max([name for name in values.dims if name != axis]).values
    inside = x[peak >= least] if (peak >= least).any() else x
    margin = max(0.04 * np.ptp(inside), abs(x[1] - x[0]))
    return 0.0 if axis == "r" else inside.min() - margin, inside.max() + margin
