"""Typed access to a result's datasets."""

import xarray as xr


def array(tree: xr.DataTree, path: str) -> xr.DataArray:
    found = tree[path]
    if not isinstance(found, xr.DataArray):
        raise KeyError(f"{path} is a group, not a dataset")
    return found
