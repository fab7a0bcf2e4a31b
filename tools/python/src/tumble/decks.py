"""From a dict to a deck's file."""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from tumble.errors import InputError


class DeckFiles:
    """A dict as a file in a folder. Its tables go beside the result, which names them. A table
    is named after its contents, so that a resumed run finds the same name."""

    def __init__(self, deck: Mapping[str, Any], folder: Path, result: Path) -> None:
        self.path = folder / "deck.yaml"
        self._stem = (
            result.absolute() if os.access(result.parent, os.W_OK) else self.path
        ).with_suffix("")
        self._tables: dict[Path, tuple[str, str]] = {}  # the place in the dict, and the text
        sections = dict(deck)
        protocols = sections.get(key := _spelling("protocols", sections))
        if isinstance(protocols, Mapping):
            sections[key] = {
                name: self._with_file(protocol, f"protocols.{name}")
                for name, protocol in protocols.items()
            }
        text = json.dumps(_plain(sections, ()), indent=1, ensure_ascii=False)  # JSON is YAML
        self.path.write_text(text, encoding="utf-8")
        self._new = [path for path in self._tables if not path.exists()]
        for path in self._new:
            path.write_text(self._tables[path][1], encoding="utf-8")

    def discard(self) -> None:
        for path in self._new:
            path.unlink(missing_ok=True)

    def reword(self, line: str) -> str:
        """The user knows none of these files."""
        line = re.sub(rf"({re.escape(str(self.path))}|\bdeck\.yaml)(:\d+)?", "deck", line)
        for path, (place, _) in self._tables.items():
            if str(path) in line:
                line = re.sub(rf"{re.escape(str(path))}(:\d+)?", "\0", line)
                line = re.sub(r"\brow (\d+)", lambda row: f"index {int(row[1]) - 2}", line)
                line = line.replace("; passed over 1 line (1)", "")
                line = line.replace("\0", f"the arrays of {place}")
        return line

    def _with_file(self, protocol: Any, place: str) -> Any:
        """A table's arrays become a file, and the name of one starts from the working folder."""
        if not isinstance(protocol, Mapping):
            return protocol
        keys = dict(protocol)
        if str(keys.get(_spelling("type", keys))).lower() != "table":
            return keys
        file, columns = _spelling("file", keys), _take_columns(keys, place)
        if columns and file in keys:
            raise InputError(f"deck: {place}: a table has either a file or arrays. Remove one.")
        if columns:
            text = _as_csv(columns, place)
            name = hashlib.sha256((place + text).encode()).hexdigest()[:12]
            keys[file] = Path(f"{self._stem}.table-{name}.csv")
            self._tables[keys[file]] = place, text
        elif isinstance(keys.get(file), str | os.PathLike) and os.fspath(keys[file]):
            keys[file] = Path(keys[file]).absolute()
        return keys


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


def _take_columns(keys: dict[Any, Any], place: str) -> dict[Any, Any]:
    """They are the arrays among the keys, and all that `columns` or `file` holds by name."""
    columns: dict[Any, Any] = {}
    for name, value in list(keys.items()):
        if str(name).lower() not in ("columns", "file"):
            if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0:
                columns[name] = keys.pop(name)
        elif hasattr(value, "items"):
            columns |= _named_arrays(keys.pop(name))
        elif getattr(value, "ndim", 0) > 1:
            raise InputError(
                f"deck: {place}.{name}: the arrays need names, as in {{'time': t, 'speed': v}}."
            )
    return columns


def _named_arrays(table: Any) -> dict[Any, Any]:
    if isinstance(table, xr.DataTree):
        table = table.to_dataset()
    if isinstance(table, xr.Dataset):
        return dict(table.variables)
    index = getattr(table, "index", None)  # of a DataFrame
    times = {"time": index} if str(getattr(index, "name", "")).lower() == "time" else {}
    return times | dict(table.items())


def _as_csv(columns: dict[Any, Any], place: str) -> str:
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
    rows = [list(columns), *np.transpose(arrays).tolist()]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)
