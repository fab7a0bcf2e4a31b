"""The program's commands as functions."""

import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from tumble import program, reading
from tumble.decks import DeckFiles
from tumble.errors import DisagreementError, InputError, RunError
from tumble.paths import File, expanded

Deck = File | Mapping[str, Any]

_BAD_INPUT, _DISAGREEMENT = 2, 3
_BANNER = re.compile(r"^-{60,}\n.*?^-{60,}\n", re.MULTILINE | re.DOTALL)  # Open MPI prints these


def run(
    deck: Deck,
    *,
    ranks: int = 1,
    output: File | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.DataTree:
    """Run a deck's protocols by both solvers, and return the result as ``tumble.open`` does.

    The deck is a path, or a dict with the same keys. The file is kept only if ``output`` names it.
    An interrupt then leaves a checkpoint, from which ``resume=True`` goes on.

    Bad input raises ``InputError``, which is a ``ValueError``. If the solvers disagree,
    ``DisagreementError`` has the result. Any other failure raises ``RunError``.
    """
    if resume and output is None:
        raise InputError("resume: a checkpoint goes by the name of its result. Give the output.")
    return _result_of("run", deck, ranks, "output", output, overwrite=overwrite, resume=resume)


def steady(
    deck: Deck, *, ranks: int = 1, output: File | None = None, overwrite: bool = False
) -> xr.DataTree:
    """Return the steady state of a deck's ``initial``, and any phase diagram. See ``run``."""
    return _result_of("steady", deck, ranks, "output", output, overwrite=overwrite)


def design(
    deck: Deck,
    *,
    ranks: int = 1,
    output: File | None = None,
    overwrite: bool = False,
    protocol: str | None = None,
    every: float | None = None,
    command: bool = False,
) -> xr.DataTree:
    """Return the controls of each protocol, or only of that named, with no simulation.

    ``design(deck)["smooth"]`` has each control along ``time``, where a jump is a repeated time. Its
    attributes are ``type``, ``duration`` and, in the harmonic trap, ``mean_work``. ``every`` is the
    time between rows, and ``command`` gives the controls before their lag. ``output`` names a CSV
    file for one protocol, or a ``.h5`` file for all. See ``run`` for the rest.
    """
    output = None if output is None else expanded(output)
    kept, csv = (output, None) if Path(output or "").suffix in (".h5", ".hdf5") else (None, output)
    options = {"output": csv, "protocol": protocol, "every": every, "command": command}
    result = _result_of("design", deck, ranks, "hdf5", kept, overwrite=overwrite, **options)
    groups = {"/": result.to_dataset()}
    for name, group in result.children["protocols"].children.items():
        controls = group.children["controls"].to_dataset()
        groups[name] = controls.rename(control_time="time").assign_attrs(group.attrs)
    return xr.DataTree.from_dict(groups)


def _result_of(
    verb: str, deck: Deck, ranks: int, result_flag: str, kept: File | None, **options: object
) -> xr.DataTree:
    with tempfile.TemporaryDirectory(prefix="tumble-") as folder:
        result = Path(folder) / "result.h5" if kept is None else Path(expanded(kept))
        files = DeckFiles(deck, Path(folder), result) if isinstance(deck, Mapping) else None

        def reword(line: str) -> str:
            if kept is None and f" in {result}" in line:
                return ""
            return files.reword(line) if files else line

        arguments = [verb, _name_of(files.path if files else deck)]
        arguments += _flags({result_flag: result, **options})
        before = _identity(result)
        ending = program.execute(ranks, arguments, reword)
        written = _identity(result) not in (before, None)
        # A launcher may exit with 0 whatever its ranks did, and an older file may have this name.
        found_finished = options.get("resume") and "The result is in " in ending.output
        if ending.status == 0 and (written or found_finished):
            return reading.open(result)
        if files and ending.status == _BAD_INPUT and not written:
            files.discard()
        raise _error(ending, reading.open(result) if written else None)


def _name_of(deck: Deck) -> str:
    if not isinstance(deck, str | os.PathLike):
        raise TypeError(f"deck: this is a {type(deck).__name__}. Give a path or a dict.")
    name = expanded(deck)
    return f"./{name}" if name.startswith("-") else name


def _flags(options: Mapping[str, object]) -> list[str]:
    flags = []
    for name, value in options.items():
        if name in ("overwrite", "resume", "command"):
            flags += [f"--{name}"] * bool(value)
        elif value is not None:
            flags.append(
                f"--{name}={os.fspath(value) if isinstance(value, os.PathLike) else value}"
            )
    return flags


def _identity(path: Path) -> tuple[int, int] | None:
    """A value that changes when the file is replaced, or None if there is no file."""
    return (path.stat().st_ino, path.stat().st_mtime_ns) if os.path.isfile(path) else None


def _error(ending: program.Ending, result: xr.DataTree | None) -> Exception:
    if ending.status == _DISAGREEMENT:
        return DisagreementError(f"The solvers disagree.\n{ending.output.strip()}", result)
    said = (_BANNER.sub("", ending.errors) + ending.output).strip() or ending.errors.strip()
    if ending.status == _BAD_INPUT:
        return InputError(said)
    how = f"with the status {ending.status}" if ending.status else "without writing its result"
    return RunError(f"tumble ended {how}.\n{said}".strip(), result)
