"""From a dict to a deck's file."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from tumble.errors import InputError


def write_deck(deck: Mapping[str, Any], folder: Path) -> tuple[Path, dict[str, str]]:
    """Return the file, and for each table that was written beside it, its place in the dict."""
    tables: dict[str, str] = {}
    sections = dict(deck)
    protocols = sections.get(key := _spelling("protocols", sections))
    if isinstance(protocols, Mapping):
        sections[key] = {
            name: _with_file(protocol, f"protocols.{name}", folder, tables)
            for name, protocol in protocols.items()
        }
    path = folder / "deck.yaml"
    text = json.dumps(_plain(sections, ()), indent=1, ensure_ascii=False)  # JSON is YAML
    path.write_text(text, encoding="utf-8")
    return path, tables


def _spelling(key: str, section: Mapping[Any, Any]) -> Any:
    return next((own for own in section if str(own).lower() == key), key)


def _plain(value: Any, path: tuple[str, ...]) -> Any:
    place = ".".join(path)
    if len(path) > 32:
        raise InputError(f"deck: {place}: this is nested too deeply, or holds itself.")
    if isinstance(value, Mapping):
        return {str(key): _plain(item, (*path, str(key))) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.floating):
        return float(str(value))  # a float32 of 0.1 is meant as 0.1
    if hasattr(value, "__array__"):
        _refuse_units(value, place)
        value = np.asarray(value).tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item, (*path, str(index))) for index, item in enumerate(value)]
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(
        f"deck: {place}: a {type(value).__name__} cannot stand in a deck. Give a number, a text, "
        "a list or a dict."
    )


def _refuse_units(value: Any, place: str) -> None:
    """NumPy would drop those of pint and astropy."""
    if hasattr(value, "to") and (hasattr(value, "units") or hasattr(value, "unit")):
        raise InputError(f"deck: {place}: this has a unit. Give the number, in consistent units.")


def _with_file(protocol: Any, place: str, folder: Path, tables: dict[str, str]) -> Any:
    """A table's arrays become a file, and the name of one starts from the working folder."""
    if not isinstance(protocol, Mapping):
        return protocol
    keys = dict(protocol)
    if str(keys.get(_spelling("type", keys))).lower() != "table":
        return keys
    file, columns = _spelling("file", keys), _take_columns(keys)
    if columns and file in keys:
        raise InputError(f"deck: {place}: a table has either a file or arrays. Remove one.")
    if columns:
        keys[file] = str(folder / f"table{len(tables)}.csv")
        tables[keys[file]] = f"the arrays of {place}"
        _write_table(columns, place, Path(keys[file]))
    elif isinstance(keys.get(file), str | os.PathLike) and os.fspath(keys[file]):
        keys[file] = Path(keys[file]).absolute()
    return keys


def _take_columns(keys: dict[Any, Any]) -> dict[Any, Any]:
    """They are the arrays among the keys, or all that `columns` holds by name."""
    listed = _spelling("columns", keys)
    columns = {
        name: keys.pop(name)
        for name, value in list(keys.items())
        if name != listed
        and (isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0)
    }
    if isinstance(keys.get(listed), xr.DataTree):
        keys[listed] = keys[listed].to_dataset()
    if isinstance(keys.get(listed), xr.Dataset):
        columns |= keys.pop(listed).variables
    elif hasattr(keys.get(listed), "items"):
        columns |= dict(keys.pop(listed).items())
    return columns


def _write_table(columns: dict[Any, Any], place: str, path: Path) -> None:
    arrays = []
    for name, values in columns.items():
        _refuse_units(values, f"{place}.{name}")
        try:
            array = np.asarray(values).astype(float, casting="same_kind")
        except (TypeError, ValueError):
            array = np.empty(())
        if array.ndim != 1 or array.size == 0:
            raise InputError(f"deck: {place}.{name}: a column must be one row of real numbers.")
        if bad := np.flatnonzero(~np.isfinite(array) | np.ma.getmaskarray(values)).tolist():
            raise InputError(f"deck: {place}.{name}: the value at index {bad[0]} is not finite.")
        arrays.append(array)
    if len({array.size for array in arrays}) > 1:
        sizes = ", ".join(f"{name} {a.size}" for name, a in zip(columns, arrays, strict=True))
        raise InputError(f"deck: {place}: the columns differ in length: {sizes}.")
    header = ",".join(map(str, columns))
    np.savetxt(
        path, np.transpose(arrays), "%.17g", ",", header=header, comments="", encoding="utf-8"
    )
