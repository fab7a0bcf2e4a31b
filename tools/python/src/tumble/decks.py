"""Writes a dict as a deck's file."""

import decimal
import hashlib
import json
import numbers
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tumble.errors import InputError
from tumble.paths import expanded
from tumble.tables import spelling, take_table
from tumble.values import DATES, DURATIONS, is_missing, refuse_units, seconds

_LONGEST_NAME = 255  # of a file, in bytes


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
        protocols = sections.get(key := spelling("protocols", sections))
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
        """Make a message speak of the dict, since the user has never seen these files."""
        line = re.sub(rf"({re.escape(str(self.path))}|\bdeck\.yaml)(:\d+)?", "deck", line)
        for path, (place, _) in self._tables.items():
            if str(path) in line:
                line = re.sub(rf"{re.escape(str(path))}(:\d+)?", "\0", line)
                line = line.replace(" row 1:", "")  # the header
                line = re.sub(r"To rename columns.*", "Rename it, or leave it out.", line)
                line = re.sub(r"\brow (\d+)", lambda row: f"index {int(row[1]) - 2}", line)
                line = line.replace("; passed over 1 line (1)", "")
                line = line.replace("\0", f"the arrays of {place}")
        return line

    def _with_file(self, protocol: Any, place: str) -> Any:
        """Turn a table's arrays into a file, or resolve its file's name in the working folder."""
        if not isinstance(protocol, Mapping):
            return protocol
        keys = dict(protocol)
        if str(keys.get(spelling("type", keys))).lower() != "table":
            return keys
        file, text = spelling("file", keys), take_table(keys, place)
        if text and file in keys:
            raise InputError(f"deck: {place}: a table has either a file or arrays. Remove one.")
        if text:
            name = hashlib.sha256((place + text).encode()).hexdigest()[:12]
            keys[file] = _with_ending(self._stem, f".table-{name}.csv")
            self._tables[keys[file]] = place, text
        elif isinstance(keys.get(file), str | os.PathLike) and os.fspath(keys[file]):
            keys[file] = Path(expanded(keys[file])).absolute()
        return keys


def _with_ending(stem: Path, ending: str) -> Path:
    """The stem loses as many whole characters as the ending needs to fit in a file's name."""
    name = stem.name[:_LONGEST_NAME]
    while len(os.fsencode(name + ending)) > _LONGEST_NAME:
        name = name[:-1]
    return stem.with_name(name + ending)


def _plain(value: Any, path: tuple[str, ...]) -> Any:
    """The value in the types that JSON has. `path` is its place in the deck, for messages."""
    place = ".".join(path)
    if len(path) > 32:
        raise InputError(f"deck: {place}: this is nested too deeply, or holds itself.")
    if isinstance(value, Mapping):
        return {str(key): _plain(item, (*path, str(key))) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.floating):
        return float(str(value))  # a float32 of 0.1 is meant as 0.1
    if is_missing(value):
        raise InputError(f"deck: {place}: this value is missing. Give a number.")
    if isinstance(value, DURATIONS):
        return float(seconds(value, place))
    if isinstance(value, DATES):
        raise InputError(
            f"deck: {place}: a date can stand only in a table's time column. Give a number."
        )
    if isinstance(value, np.generic):
        value = value.item()
    elif hasattr(value, "__array__"):
        refuse_units(value, place)
        array = value if np.ma.isMaskedArray(value) else np.asarray(value)
        # Its items keep their types, whereas `tolist` makes an int of a time in nanoseconds.
        return _plain(list(array) if array.ndim else array[()], path)
    if isinstance(value, list | tuple | range):
        return [_plain(item, (*path, str(index))) for index, item in enumerate(value)]
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, numbers.Real | decimal.Decimal):
        return float(value)
    raise InputError(
        f"deck: {place}: a {type(value).__name__} cannot stand in a deck. Give a number, a text, "
        "a list or a dict."
    )
