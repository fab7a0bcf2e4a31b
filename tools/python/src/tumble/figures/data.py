"""Typed access to a result's datasets."""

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
