"""From the arrays among a table protocol's keys to the text of its CSV file."""

import contextlib
import datetime
import re
from typing import Any

import numpy as np
import numpy.typing as npt
import xarray as xr

from tumble.errors import InputError
from tumble.values import Array, as_numbers, holds_times

Columns = dict[Any, Any]
Index = tuple[str, Any]  # its name, which may be empty, and its values

# A unit in brackets may follow, as in a file's header.
_TIME_COLUMN = re.compile(r"\s*time\s*([(\[/].*)?", re.IGNORECASE)
_OTHER_TIME_INDEXES = ("t", "control_time")
# Even steps in single precision differ by less than this part of the largest value.
_ROUNDING = 1e-6
# A time column that was computed from an index may be rounded by this part of its span.
_TIME_MISMATCH = 1e-3
# Text with a clock time or a date in it, and the forms of it whose spacing can be told.
_LIKE_A_TIME = re.compile(r"\d:\d\d|\b\d{4}([-/.])\d\d?\1\d|\b\d\d?([-/.])\d\d?\2\d{4}")
_TEXT_TIME = re.compile(
    r"(?:(\d{4}-\d\d-\d\d)|(\d+) days?\.?)?[ T]?"
    r"(?:(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?(Z|[+-]\d\d:?\d\d)?)?"
)


def spelling(key: str, section: dict[Any, Any]) -> Any:
    """The key as the section spells it, since a deck's keys may be in any letter case."""
    return next((own for own in section if str(own).lower() == key), key)


def take_table(keys: dict[Any, Any], place: str) -> str | None:
    """Remove the arrays from a protocol's keys, and return them as CSV. None if there are none."""
    columns = _take_columns(keys, place)
    if not columns:
        return None
    if any(_is_time(name) for name in columns):
        # The rows are paired by position, so separate indexes must not contradict each other.
        indexes = {name: _time_index(column) for name, column in columns.items()}
        if len({id(index[1]) for index in indexes.values() if index is not None}) > 1:
            _common_times(indexes, place)
    else:
        columns = _time_from_indexes(columns, keys, place) | columns
    header, rows = [], []
    for name, values in columns.items():
        rows.append(as_numbers(values, f"{place}.{name}", is_time=_is_time(name)))
        # With the unit in its header, the program warns that it takes seconds for the deck's unit.
        header.append("time (s)" if _is_time(name) and holds_times(values) else str(name))
    if len({row.size for row in rows}) > 1:
        sizes = ", ".join(f"{name} {row.size}" for name, row in zip(columns, rows, strict=True))
        raise InputError(f"deck: {place}: the columns differ in length: {sizes}.")
    _check_time_column(columns, dict(zip(columns, rows, strict=True)), place)
    lines = [header, *np.transpose(rows).tolist()]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def _is_time(name: Any) -> bool:
    return _TIME_COLUMN.fullmatch(str(name)) is not None


def _take_columns(keys: dict[Any, Any], place: str) -> Columns:
    """Remove and return the arrays among the keys, and those that `columns` or `file` holds."""
    columns: Columns = {}
    for key, value in list(keys.items()):
        if str(key).lower() in ("columns", "file"):
            found = _named_arrays(value, f"{place}.{key}")
        else:
            is_array = isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0
            found = {key: value} if is_array else None
        if found is None:
            continue
        if twice := [name for name in found if name in columns]:
            raise InputError(f"deck: {place}: the column {twice[0]} is given twice. Keep one.")
        columns |= found
        del keys[key]
    return columns


def _named_arrays(table: Any, place: str) -> Columns | None:
    """A table's columns by name. None for a file's name, or for a list of column names."""
    if isinstance(table, xr.DataTree):
        table = table.to_dataset()
    if isinstance(table, xr.Dataset):
        # A coordinate that is no index is a column too, unless it is one value, as `sel` leaves.
        others = [n for n, c in table.coords.items() if c.ndim > 0 and n not in table.indexes]
        return dict(table.reset_coords(others).data_vars)
    dtype = getattr(table, "dtype", None)
    if fields := getattr(dtype, "names", None):  # a structured array, as from genfromtxt
        return {name: table[name] for name in fields}
    if getattr(dtype, "kind", "O") in "iuf" and getattr(table, "name", None) is not None:
        return {table.name: table}  # a Series or a DataArray
    if dtype is None and hasattr(table, "items"):
        names = [name for name, _ in table.items()]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"deck: {place}: the column {twice[0]} is given twice. Keep one.")
        return dict(table.items())
    if getattr(table, "ndim", 0) > 1 or getattr(dtype, "kind", "O") in "iuf":
        raise InputError(f"deck: {place}: the arrays need names, as in {{'time': t, 'speed': v}}.")
    return None


def _indexes(column: Any) -> list[Index]:
    """The coordinates along a DataArray, or the levels of a Series's index."""
    if isinstance(column, xr.DataArray):
        return [(str(name), values) for name, values in column.coords.items() if values.ndim == 1]
    index: Any = getattr(column, "index", None)
    if not hasattr(index, "get_level_values"):
        return []
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    levels = [one.to_timestamp() if hasattr(one, "to_timestamp") else one for one in levels]
    return [("" if level.name is None else str(level.name), level) for level in levels]


def _time_index(column: Any) -> Index | None:
    """The index whose name or type says that it is the time, under the name of a time column."""
    indexes = _indexes(column)
    for name, values in indexes:
        if _is_time(name):
            return name, values
    for name, values in indexes:
        if name.lower() in _OTHER_TIME_INDEXES or holds_times(values):
            return "time", values
    return None


def _common_times(indexes: dict[Any, Index | None], place: str) -> tuple[Any, Index, Array] | None:
    """The first column with an index, that index, and its times, which the others must share."""
    found = [
        (name, index, as_numbers(index[1], f"{place}.{name}.index", is_time=True))
        for name, index in indexes.items()
        if index is not None
    ]
    if not found:
        return None
    first, (_, values), times = found[0]
    for name, (_, other), other_times in found:
        same_start = np.asarray(other)[0] == np.asarray(values)[0]
        if not (same_start and np.array_equal(other_times, times)):
            raise InputError(
                f"deck: {place}: {first} and {name} have different times in their indexes. Put "
                "them on the same times."
            )
    return found[0]


def _check_time_column(columns: Columns, rows: dict[Any, Array], place: str) -> None:
    """Require a time column to match the other columns' index, up to an offset and a factor."""
    time = next((name for name in columns if _is_time(name)), None)
    if time is None or _time_index(columns[time]) is not None:
        return  # a time column on the same index, as in a DataFrame, gives each row its time
    for name, column in columns.items():
        if (index := _time_index(column)) is None:
            continue
        try:
            own = as_numbers(index[1], place, is_time=True)
        except InputError:
            continue  # the time column stands in for an index that cannot be read
        given, own = ((row - row[0]) / (np.ptp(row) or 1) for row in (rows[time], own))
        if np.abs(given - own).max() > _TIME_MISMATCH:
            raise InputError(
                f"deck: {place}: the column {time} and the index of {name} give different times. "
                f"Remove the column {time}, or give the values of {name} alone, by .to_numpy()."
            )


def _time_scale(keys: dict[Any, Any]) -> float:
    """The factor that `scale` gives the time. The program reports one that is no number."""
    try:
        scale = keys[spelling("scale", keys)]
        return float(scale[spelling("time", scale)])
    except (KeyError, TypeError, ValueError):
        return 1


def _time_from_indexes(columns: Columns, keys: dict[Any, Any], place: str) -> Columns:
    """The time column that the columns' indexes give, or nothing if the rows are evenly spaced.
    A `duration` that only repeats its last time is removed from the keys."""
    duration = spelling("duration", keys)
    indexes = {
        name: _time_index(column) or _doubtful_index(column, duration in keys, f"{place}.{name}")
        for name, column in columns.items()
    }
    if (common := _common_times(indexes, place)) is None:
        return {}
    first, (header, values), times = common
    times = times * _time_scale(keys)
    if duration in keys and not _ends_at(times, keys[duration]):
        interpolation = str(keys.get(spelling("interpolation", keys))).lower()
        one_more = np.append(times, 2 * times[-1] - times[-2:][0])  # where the last step ends
        agrees = interpolation == "step" and _ends_at(one_more, keys[duration])
        if _is_even(times) and (agrees or _time_index(columns[first]) is None):
            return {}
        raise InputError(
            f"deck: {place}: the index of {first} gives the times, from {times[0]:g} to "
            f"{times[-1]:g}, and 'duration' gives others. Remove 'duration', or give the values "
            "alone, by .to_numpy(), to space them evenly."
        )
    keys.pop(duration, None)
    return {header: values}


def _ends_at(times: Array, duration: Any) -> bool:
    try:
        [end] = as_numbers([duration], "duration", is_time=False)
    except InputError:
        return False
    return bool(times[0] == 0 and abs(times[-1] - end) <= _ROUNDING * end)


def _labels(values: Any) -> npt.NDArray[Any]:
    """An index as numbers if possible. That of a transposed table holds objects or text."""
    labels = np.asarray(values)
    if labels.dtype.kind in "OU":
        for kind in (int, float):
            with contextlib.suppress(ValueError):
                return np.array([kind(str(label)) for label in labels])
    return labels


def _doubtful_index(column: Any, has_duration: bool, place: str) -> Index | None:
    """An index of numbers that does not say what it is. Unnamed reals are taken for the time."""
    for name, values in _indexes(column):
        labels = _labels(values)
        if has_duration and labels.dtype.kind in "OU" and _hides_times(labels):
            raise InputError(
                f"deck: {place}: its index{f' {name}' if name else ''} holds text or clock times "
                "that may be unevenly spaced. Convert it with pandas.to_datetime, with "
                "pandas.to_timedelta or to numbers. To space the rows evenly, use "
                ".reset_index(drop=True)."
            )
        if labels.dtype.kind not in "iuf" or not labels.size or (labels[1:] < labels[:-1]).any():
            continue
        if not name and labels.dtype.kind == "f":
            return "time", values
        counts_rows = not name and np.array_equal(labels, np.arange(labels.size))
        if not counts_rows and not (has_duration and _is_even(labels.astype(float))):
            raise InputError(
                f"deck: {place}: its index{f' {name}' if name else ''} may be the time. If it is, "
                "name it 'time' and give no 'duration'. If the rows are evenly spaced in time, "
                "give the values alone, by .to_numpy(), and a 'duration'."
            )
    return None


def _hides_times(labels: npt.NDArray[Any]) -> bool:
    """Whether the labels are unevenly spaced dates, clock times or numbers with decimal commas."""
    texts = [str(label).strip().replace(",", ".") for label in labels]
    with contextlib.suppress(ValueError):
        numbers = np.array([float(text) for text in texts])
        return bool((np.diff(numbers) >= 0).all()) and not _is_even(numbers)
    present = [text for text in texts if text not in ("", "nan", "None", "NaT", "<NA>")]
    if not present or not all(_LIKE_A_TIME.search(text) for text in present):
        return False
    try:
        return not _is_even(_text_seconds(texts))
    except ValueError:
        return True


def _text_seconds(texts: list[str]) -> Array:
    """Seconds since the first day. Raise ValueError unless all are ISO times of one zone."""
    days, clocks, zones = [], [], set()
    for text in texts:
        if not text or (match := _TEXT_TIME.fullmatch(text)) is None:
            raise ValueError(text)
        date, day, hour, minute, second, zone = match.groups("0")
        days.append(datetime.date.fromisoformat(date).toordinal() if match[1] else int(day))
        clocks.append(3600 * int(hour) + 60 * int(minute) + float(second))
        zones.add(zone)
    if len(zones) > 1:
        raise ValueError(zones)
    return np.asarray(86400.0 * (np.array(days) - days[0]) + clocks)


def _is_even(times: Array) -> bool:
    even = np.linspace(times[0], times[-1], times.size)
    return bool(np.abs(times - even).max() <= _ROUNDING * np.abs(times - times[0]).max())
