"""Both sides and the limit in one type of number: int64, which may count time, or doubles."""

import numbers
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ._arrays import INT64, MOST_INT64, Array, as_doubles, as_numbers, flat, is_missing, refuse_any
from ._errors import InvalidArgument

#: The solver's range for integers.
_REACH = 4 * 10**18

_SECOND = 10**18
_ATTOSECONDS: dict[str, int] = {
    "W": 7 * 86_400 * _SECOND,
    "D": 86_400 * _SECOND,
    "h": 3600 * _SECOND,
    "m": 60 * _SECOND,
    **{unit: 1000**power for power, unit in enumerate(["as", "fs", "ps", "ns", "us", "ms", "s"])},
}


class Line(NamedTuple):
    mice: Array
    holes: Array
    #: The type that the integers stand for, if they are times.
    times: "np.dtype[Any] | None"


def line(mice: Any, holes: Any) -> Line:
    (left, left_zone), (right, right_zone) = _side("mice", mice), _side("holes", holes)
    if left.dtype.kind in "mM" or right.dtype.kind in "mM":
        if left_zone != right_zone and len(left) and len(right):
            raise InvalidArgument("only one of mice and holes has a time zone")
        return _in_one_unit(left, right)
    if left.dtype != right.dtype:
        left, right = as_doubles("mice", left), as_doubles("holes", right)
    return Line(left, right, None)


def _side(name: str, values: Any) -> tuple[Array, bool]:
    """The positions, and whether they are times with a zone."""
    dtype = getattr(values, "dtype", None)
    if dtype is not None and getattr(dtype, "tz", None) is not None:
        return np.asarray(values, f"datetime64[{dtype.unit}]"), True
    array = flat(name, values)
    kind = array.dtype.kind
    if kind in "mM":
        return array, False
    if kind == "O" and len(array) and isinstance(array[0], date | timedelta):
        return _from_objects(name, array)
    return as_numbers(name, values, array), False


def _from_objects(name: str, array: Array) -> tuple[Array, bool]:
    kinds = [(isinstance(it, date), getattr(it, "tzinfo", None) is not None) for it in array]
    is_no_time = [not isinstance(it, date | timedelta) or is_missing(it) for it in array]
    refuse_any(name, array, np.array(is_no_time), "not a time")
    is_unlike = np.array([kind != kinds[0] for kind in kinds])
    refuse_any(name, array, is_unlike, f"which cannot be compared with {array[0]}")
    return np.array([_as_numpy(time) for time in array]), kinds[0][1]


def _as_numpy(time: Any) -> Any:
    # pandas' own types have nanoseconds.
    if hasattr(time, "to_numpy"):
        return time.to_numpy()
    if isinstance(time, datetime) and time.tzinfo is not None:
        time = time.astimezone(timezone.utc).replace(tzinfo=None)
    return np.timedelta64(time) if isinstance(time, timedelta) else np.datetime64(time)


def _in_one_unit(mice: Array, holes: Array) -> Line:
    mice = mice if len(mice) or holes.dtype.kind not in "mM" else holes[:0]
    holes = holes if len(holes) else mice[:0]
    if mice.dtype.kind != holes.dtype.kind:
        raise InvalidArgument(f"mice are {mice.dtype}, but holes are {holes.dtype}")
    try:
        unit = np.datetime_data(np.promote_types(mice.dtype, holes.dtype))[0]
    except (TypeError, OverflowError) as error:
        raise InvalidArgument(f"mice and holes have no common unit: {error}") from None
    # Months and years differ in length.
    is_calendar = mice.dtype.kind == "M" and unit in ("Y", "M")
    common = np.dtype(f"<{mice.dtype.kind}8[{'D' if is_calendar else unit}]")
    sides = []
    for name, side in (("mice", mice), ("holes", holes)):
        refuse_any(name, side, np.isnat(side), "not a time")
        try:
            converted = np.ascontiguousarray(side, common)
        except OverflowError:
            raise InvalidArgument(f"{name} are out of range for {common}") from None
        if side.dtype != common:
            is_wrapped = converted.astype(side.dtype) != side
            refuse_any(name, side, is_wrapped, f"which is out of range for {common}")
        sides.append(converted.view(INT64))
        is_far = np.abs(sides[-1]) > _REACH
        refuse_any(name, side, is_far, f"which is out of range for {common}; use a coarser unit")
    return Line(sides[0], sides[1], common)


def limit(value: Any, on: Line) -> int | float:
    """`max_distance` in the line's own numbers. Between integers, only whole distances occur."""
    is_span = isinstance(value, timedelta | np.timedelta64)
    if is_span != (on.times is not None):
        wanted = "a number" if is_span else "a timedelta or a numpy.timedelta64"
        raise InvalidArgument(f"for these positions max_distance must be {wanted}, not {value!r}")
    if on.times is not None:
        value = _in_units(_as_numpy(value) if isinstance(value, timedelta) else value, on.times)
    is_number: bool = isinstance(value, numbers.Real | Decimal)
    if not is_number or is_missing(value) or value < 0:
        raise InvalidArgument(f"max_distance is {value!r}, not a number from 0 up")
    if on.mice.dtype != INT64:
        return float(value)
    return MOST_INT64 if float(value) >= 2.0**63 else int(value)


def _in_units(span: Any, times: "np.dtype[Any]") -> int:
    (own, step), (unit, _) = np.datetime_data(span.dtype), np.datetime_data(times)
    if np.isnat(span) or span.astype(INT64) < 0:
        raise InvalidArgument(f"max_distance is {span}, not a time from 0 up")
    count: int = int(span.astype(INT64)) * step
    if own == unit:
        return count
    if own not in _ATTOSECONDS or unit not in _ATTOSECONDS:
        raise InvalidArgument(f"max_distance is {span}, which has no fixed length in {times}")
    return count * _ATTOSECONDS[own] // _ATTOSECONDS[unit]
