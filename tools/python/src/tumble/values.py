"""The numbers and times of Python, NumPy and pandas, as a deck's plain numbers."""

import datetime
import decimal
import numbers
from typing import Any

import numpy as np
import numpy.typing as npt
import xarray as xr

from tumble.errors import InputError

Array = npt.NDArray[np.float64]

DURATIONS = (datetime.timedelta, np.timedelta64)
DATES = (datetime.date, np.datetime64)


def refuse_units(value: Any, place: str) -> None:
    """Refuse a quantity of pint or astropy, whose unit NumPy would drop without a word."""
    if isinstance(value, xr.DataArray | xr.Variable):
        value = value.data
    if hasattr(value, "to") and (hasattr(value, "units") or hasattr(value, "unit")):
        raise InputError(f"deck: {place}: this has a unit. Give the number, in consistent units.")


def is_missing(value: Any) -> bool:
    """Whether it is pandas's NA or NaT, or NumPy's masked value. pandas need not be imported."""
    return value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType")


def seconds(durations: Any, place: str) -> Array:
    """The seconds in one duration, or in NumPy's array of them. A missing one is NaN."""
    if hasattr(durations, "to_timedelta64"):  # pandas's have nanoseconds
        durations = durations.to_timedelta64()
    if isinstance(durations, datetime.timedelta):
        return np.asarray(durations.total_seconds())
    if np.datetime_data(durations.dtype)[0] in ("generic", "Y", "M"):
        raise InputError(
            f"deck: {place}: a {durations.dtype} has no fixed length in seconds. Give a number."
        )
    return np.asarray(durations / np.timedelta64(1, "s"))


def holds_times(values: Any) -> bool:
    """Whether a row has durations or dates, and not plain numbers."""
    array = np.asarray(values)
    if array.dtype == object:
        return any(isinstance(item, DURATIONS + DATES) for item in array.flat)
    return array.dtype.kind in "mM"


def as_numbers(values: Any, place: str, *, is_time: bool) -> Array:
    """One row of finite numbers. Durations are in seconds, and dates count from the first."""
    refuse_units(values, place)
    # NumPy would make text of all the numbers in a list that has one text.
    array = np.asarray(values, object if isinstance(values, list | tuple) else None)
    if array.ndim != 1 or array.size == 0 or array.dtype.kind in "cV":
        raise InputError(f"deck: {place}: a column must be one row of real numbers.")
    if isinstance(array[0], DATES) and not is_missing(array[0]):
        array = _since_the_first(array, place, is_time)
    if array.dtype.kind == "m":
        row = seconds(array, place)
    elif array.dtype.kind in "biuf":
        row = array.astype(float)
    else:
        row = np.array([_number(item, place, index) for index, item in enumerate(array)])
    if np.ma.isMaskedArray(values):
        row = np.where(values.mask, np.nan, row)
    if bad := np.flatnonzero(~np.isfinite(row)).tolist():
        raise InputError(f"deck: {place}: the value at index {bad[0]} is missing or not finite.")
    return row


def _since_the_first(dates: npt.NDArray[Any], place: str, is_time: bool) -> npt.NDArray[Any]:
    if not is_time:
        raise InputError(f"deck: {place}: this holds dates, which only the time column may.")
    if dates.dtype.kind == "M":
        return np.asarray(dates - dates[0])
    first = dates[0]
    if getattr(first, "tzinfo", None) is not None:
        # Within one time zone Python subtracts the clock's readings, which summer time shifts.
        first = first.astimezone(datetime.timezone.utc)
    try:
        return np.array([None if is_missing(date) else date - first for date in dates], object)
    except TypeError as error:
        raise InputError(f"deck: {place}: the times must all be dates of one kind.") from error


def _number(item: Any, place: str, index: int) -> float:
    if type(item) is float:  # the usual case, which a long list should pass quickly
        return item
    if item is None or is_missing(item):
        return np.nan
    refuse_units(item, place)
    if hasattr(item, "__array__") and np.ndim(item) == 0:
        item = np.asarray(item)[()]
    if isinstance(item, DURATIONS):
        return float(seconds(item, place))
    if isinstance(item, str | numbers.Real | decimal.Decimal | np.bool_):
        try:
            return float(item)  # to PyYAML, 1e-3 is text
        except (ValueError, OverflowError):
            pass
    raise InputError(
        f"deck: {place}: a column must be one row of real numbers, and the value at index {index} "
        f"is {item!r:.60}."
    )
