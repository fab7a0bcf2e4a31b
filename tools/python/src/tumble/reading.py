"""From a result file to a tree of labelled arrays."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr

from tumble.errors import ResultError
from tumble.paths import File, expanded

__all__ = ["FORMAT_VERSION", "File", "Result", "ResultError", "open"]

FORMAT_VERSION = 1

Result = File | xr.DataTree

# A tree cannot use one name for two things, as the file does for these.
_RENAMED = {("controls", "time"): "control_time", ("particles", "direction"): "stored_direction"}
_AXES = ("time", "x", "x_edges", "y", "y_edges", "r", "r_edges", "direction")


def open(path: File, *, stored: bool | slice = True) -> xr.DataTree:
    """Read a whole result file into memory, and close it.

    The tree has the file's groups, datasets and attributes, as in
    ``tumble.open("fig2.h5")["protocols/smooth/pde/density"].sel(time=3.4, direction=+1)``.
    The controls lie along ``control_time``, and the directions of stored particles are
    ``stored_direction``. A protocol that is named after an axis, such as ``time``, is ``time_``.
    With ``stored=False`` those particles, which can be many, are left out; a slice picks some.
    """
    if not isinstance(stored, slice) and stored not in (True, False):
        raise TypeError(f"stored: give True, False or a slice, such as slice({stored}).")
    groups: dict[str, xr.Dataset] = {}
    with opened(path) as file:
        _read_group(file, "", groups, stored)
    return xr.DataTree.from_dict(groups)


@contextlib.contextmanager
def opened(path: File) -> Iterator[h5py.File]:
    name = expanded(path)
    if not os.path.isfile(name):
        raise FileNotFoundError(f"{name}: there is no such file.")
    # Through a plain file object, HDF5 asks for no lock, which many cluster file systems would
    # refuse. None is needed: a result never changes once it has its name.
    with Path(name).open("rb") as plain:
        try:
            file = h5py.File(plain)
        except OSError as error:
            raise ResultError(f"{name}: this is not a readable HDF5 file ({error}).") from error
        with file:
            _check_header(name, file)
            yield file


def select(result: Result, case: int | None, stored: bool | slice = False) -> xr.DataTree:
    """A result or its file as a tree, or one case of a sweep."""
    if not isinstance(result, xr.DataTree | str | os.PathLike):
        raise TypeError(f"a {type(result).__name__} is no result. Give a tree, or a file's name.")
    tree = _renamed(result) if isinstance(result, xr.DataTree) else open(result, stored=stored)
    if "kind" not in tree.attrs:
        raise ResultError(f"{tree.path}: this is only a part of a result. Give the whole.")
    if case is None:
        return tree
    if tree.attrs["kind"] != "sweep" or str(case) not in tree["cases"].children:
        reasons = (
            tree.children["sweep"].dataset["reason"].values.tolist() if "sweep" in tree else []
        )
        why = f" {reasons[case]}" if case in range(len(reasons)) else ""
        raise ResultError(f"--case: the file has no results for a case {case}.{why}")
    return tree.children["cases"].children[str(case)]


def _renamed(tree: xr.DataTree) -> xr.DataTree:
    """Give a tree that plain xarray has opened the names that `open` gives."""
    if "source" not in tree.encoding or not tree.is_root:
        return tree
    groups = {}
    for node in tree.subtree:
        group = node.to_dataset(inherit=False)
        if "control_time" in group.dims:
            group = group.drop_vars("time", errors="ignore")
        if "direction" in group.variables and group["direction"].ndim > 1:
            group = group.assign(stored_direction=group.variables["direction"]).drop_vars(
                "direction"
            )
        groups[node.path] = group
    return xr.DataTree.from_dict(groups)


def protocols_named(result: xr.DataTree, name: str | None) -> list[xr.DataTree]:
    """The run's protocol of that name, or all of them if the name is None."""
    if result.attrs["kind"] != "run":
        cure = " Choose one with --case." if result.attrs["kind"] == "sweep" else ""
        raise ResultError(
            f"this needs a run, and the result is of 'kind' {result.attrs['kind']}.{cure}"
        )
    protocols = result.children["protocols"].children
    if name is None:
        return list(protocols.values())
    if name in _AXES and name not in protocols and f"{name}_" in protocols:
        name += "_"
    if name not in protocols:
        raise ResultError(
            f"--protocol: the run has no '{name}'. The choices are: {', '.join(protocols)}."
        )
    return [protocols[name]]


def _check_header(name: str, file: h5py.File) -> None:
    version = file.attrs.get("format_version")
    if version is None or "kind" not in file.attrs:
        raise ResultError(f"{name}: this is not a finished result of tumble.")
    if file.attrs["kind"] == "checkpoint":  # its versions are numbered separately
        raise ResultError(f"{name}: this is a checkpoint. Finish its run with --resume.")
    if version > FORMAT_VERSION:
        raise ResultError(f"{name}: format {version} is from a later tumble. Update this package.")


def _attributes(item: h5py.HLObject) -> dict[str, Any]:
    """The attributes as Python values, without HDF5's own, whose names are in capitals."""
    values = {key: item.attrs[key] for key in item.attrs if not key.isupper()}
    return {key: v.item() if isinstance(v, np.generic) else v for key, v in values.items()}


def _read_group(
    group: h5py.Group, path: str, groups: dict[str, xr.Dataset], stored: bool | slice
) -> None:
    # A protocol may have any name, also that of a group below it.
    kind = "" if "validation" in group else group.name.rsplit("/", 1)[-1]
    variables = {}
    for name, item in group.items():
        if not isinstance(item, h5py.Dataset):
            continue
        dimensions = [dimension.label for dimension in item.dims]
        if "particle" in dimensions and not stored:
            continue
        if kind == "controls":
            dimensions = [_RENAMED[kind, "time"]]
        part: tuple[slice, ...] = ()
        if "particle" in dimensions and isinstance(stored, slice):
            part = tuple(stored if label == "particle" else slice(None) for label in dimensions)
        values = item.asstr()[part] if h5py.check_string_dtype(item.dtype) else item[part]
        variables[_RENAMED.get((kind, name), name)] = (dimensions, values, _attributes(item))
    groups[path or "/"] = xr.Dataset(variables, attrs=_attributes(group))
    for name, item in group.items():
        if isinstance(item, h5py.Group):
            _read_group(item, f"{path}/{_free_name(name, group)}", groups, stored)


def _free_name(name: str, parent: h5py.Group) -> str:
    """The group's name, with underscores added if an axis has the same."""
    if name not in _AXES or name not in parent.parent:
        return name
    while name in parent:
        name += "_"
    return name
