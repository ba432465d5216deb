"""Points in time and durations as integers that count one unit."""

import re
from datetime import date, datetime, timedelta, timezone
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ._columns import INT64, MOST_INT64, Array, Column, is_missing, refusal, refuse_any
from ._errors import InvalidArgument
from ._numbers import MOST_POSITION

#: The time types of pandas are subclasses of Python's, so these cover them too.
TYPES = (date, timedelta, np.datetime64, np.timedelta64)

_SECOND = 10**18
#: The length of each NumPy unit. Months and years are missing, since their lengths vary.
_ATTOSECONDS: dict[str, int] = {
    "W": 7 * 86_400 * _SECOND,
    "D": 86_400 * _SECOND,
    "h": 3600 * _SECOND,
    "m": 60 * _SECOND,
    **{unit: 1000**power for power, unit in enumerate(["as", "fs", "ps", "ns", "us", "ms", "s"])},
}

_UNITS_BY_WORD = {
    word: unit
    for unit, words in {
        "ns": "ns nsec nsecs nano nanos nanosecond nanoseconds",
        "us": "us µs μs usec usecs µsec µsecs micro micros microsecond microseconds",
        "ms": "ms msec msecs milli millis millisecond milliseconds",
        "s": "s sec secs second seconds",
        "m": "m min mins minute minutes",
        "h": "h hr hrs hour hours",
        "D": "d D day days",
        "W": "w W wk wks week weeks",
    }.items()
    for word in words.split()
}
_SPAN_PART = re.compile(r"\s*([0-9]{0,30}\.?[0-9]{1,30})\s*([^\W\d]+)(?:,(?=\s))?\s*")
_CLOCK_SPAN = re.compile(r"([0-9]+):([0-9]+):([0-9.]+)$")
#: Before its T, the M of an ISO 8601 duration means months.
_ISO_SPAN = re.compile(r"p((?:[0-9.]+[wd])*)(?:t((?:[0-9.]+[hms])+))?")

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_MICROSECOND = timedelta(microseconds=1)
_DATE, _DATETIME, _TIMEDELTA = map(np.dtype, ("M8[D]", "M8[us]", "m8[us]"))


class Time(NamedTuple):
    """One time of any library. Its count may be too large for its NumPy type."""

    units: int
    dtype: "np.dtype[Any]"
    has_zone: bool = False

    @staticmethod
    def of(value: Any) -> "Time":
        has_zone = isinstance(value, datetime) and value.utcoffset() is not None
        # pandas' own types have nanoseconds.
        value = value.to_numpy() if hasattr(value, "to_numpy") else value
        if isinstance(value, datetime):
            aware = value if has_zone else value.replace(tzinfo=timezone.utc)
            return Time((aware - _EPOCH) // _MICROSECOND, _DATETIME, has_zone)
        if isinstance(value, date):
            return Time(value.toordinal() - _EPOCH.toordinal(), _DATE)
        if isinstance(value, timedelta):
            return Time(value // _MICROSECOND, _TIMEDELTA)
        value = value.astype(_DATE) if _counts_months(value.dtype) else value
        return Time(int(value.view(np.int64)), value.dtype, has_zone)

    def kind(self) -> str:
        """Times of different kinds cannot be compared."""
        if self.dtype.kind == "m":
            return "durations"
        return "times with a zone" if self.has_zone else "times without a zone"

    def attoseconds(self) -> int | None:
        unit, step = np.datetime_data(self.dtype)
        return self.units * step * _ATTOSECONDS[unit] if unit in _ATTOSECONDS else None


def _counts_months(dtype: "np.dtype[Any]") -> bool:
    """Whether these are dates in months or years, which differ in length."""
    return dtype.kind == "M" and np.datetime_data(dtype)[0] in ("Y", "M")


def are_in(array: Array) -> bool:
    kind = array.dtype.kind
    return kind in "mM" or (kind == "O" and len(array) > 0 and isinstance(array[0], TYPES))


def read(name: str, column: Column) -> Column:
    """As an array of datetime64 or timedelta64, in the finest unit that any of the times has."""
    array = column.array
    if array.dtype != object:
        refuse_any(name, array, np.isnat(array), "not a time")
        return column
    times: list[Time] = []
    for index, value in enumerate(array):
        if not isinstance(value, TYPES) or is_missing(value):
            raise refusal(name, index, value, "not a time")
        times.append(time := Time.of(value))
        if time.kind() != times[0].kind():
            raise refusal(name, index, value, f"which cannot be compared with {array[0]}")
        if abs(time.units) > MOST_INT64:
            raise refusal(name, index, value, f"which is out of range for {time.dtype}")
    dtypes = {time.dtype for time in times}
    common, units = common_type(name, *dtypes), np.array([time.units for time in times], INT64)
    for dtype in dtypes - {common}:
        is_own = np.array([time.dtype == dtype for time in times])
        units[is_own] = count(name, np.where(is_own, units, 0).view(dtype), common)[is_own]
    return Column(units.view(common), times[0].has_zone)


def in_one_unit(mice: Column, holes: Column) -> tuple[Array, Array, "np.dtype[Any]"]:
    """Both sides as int64, and the type that the integers stand for. A side may be empty."""
    if not len(mice.array) and are_in(holes.array):
        mice = Column(holes.array[:0], holes.has_zone)
    if not len(holes.array):
        holes = Column(mice.array[:0], mice.has_zone)
    if mice.array.dtype.kind != holes.array.dtype.kind:
        raise InvalidArgument(f"mice are {mice.array.dtype}, but holes are {holes.array.dtype}")
    if mice.has_zone != holes.has_zone:
        raise InvalidArgument("only one of mice and holes has a time zone")
    common = common_type("mice and holes", mice.array.dtype, holes.array.dtype)
    return count("mice", mice.array, common), count("holes", holes.array, common), common


def common_type(name: str, *dtypes: "np.dtype[Any]") -> "np.dtype[Any]":
    try:
        common = np.result_type(*(_DATE if _counts_months(it) else it for it in dtypes))
        unit, _ = np.datetime_data(common)
    except (TypeError, OverflowError) as error:
        raise InvalidArgument(f"{name} have no common unit: {error}") from None
    return np.dtype(f"<{common.kind}8[{unit}]")


def count(name: str, times: Array, common: "np.dtype[Any]") -> Array:
    cause = f"out of range for {common}; use a coarser unit"
    try:
        converted = np.ascontiguousarray(times, common)
        is_wrapped = times.dtype != common and converted.astype(times.dtype) != times
    except OverflowError:
        raise InvalidArgument(f"{name} are {cause}") from None
    units = converted.view(INT64)
    refuse_any(name, times, is_wrapped | (np.abs(units) > MOST_POSITION), f"which is {cause}")
    return units


def duration_type(times: "np.dtype[Any]") -> "np.dtype[Any]":
    """The type of a difference of such times."""
    return np.dtype(times.str.replace("M", "m", 1))


def seconds(times: "np.dtype[Any]") -> Fraction:
    """The length of these times' unit."""
    unit, _ = np.datetime_data(times)
    if unit not in _ATTOSECONDS:
        raise InvalidArgument(f"weights and squared need a unit of fixed length, not {times}")
    return Fraction(_ATTOSECONDS[unit], _SECOND)


def units_from(least: Fraction) -> list[tuple[str, Fraction]]:
    """NumPy's units of at least this many seconds, with their seconds, the finest first."""
    units = [(unit, Fraction(length, _SECOND)) for unit, length in _ATTOSECONDS.items()]
    return sorted((it for it in units if it[1] >= least), key=lambda it: it[1])


def limit(value: Any, times: "np.dtype[Any]") -> int:
    """`max_distance` in the unit of these times."""
    unit, _ = np.datetime_data(times)
    length: Fraction | int | None
    if isinstance(value, str):
        length = _parse_span("max_distance", value)
        if length < 0:
            raise InvalidArgument(f'max_distance is {value!r}, not a span from 0 up such as "5s"')
    elif not isinstance(value, timedelta | np.timedelta64):
        wanted = 'a timedelta, a numpy.timedelta64 or a span such as "5s"'
        raise InvalidArgument(f"for these positions max_distance must be {wanted}, not {value!r}")
    elif is_missing(value) or (span := Time.of(value)).units < 0:
        raise InvalidArgument(f"max_distance is {value}, not a time from 0 up")
    elif np.datetime_data(span.dtype)[0] == unit:
        return min(span.units * np.datetime_data(span.dtype)[1], MOST_INT64)
    else:
        length = span.attoseconds()
    if length is None or unit not in _ATTOSECONDS:
        raise InvalidArgument(f"max_distance is {value}, which has no fixed length in {times}")
    return min(length // _ATTOSECONDS[unit], MOST_INT64)


def offset(name: str, value: Any, times: "np.dtype[Any]") -> Fraction:
    """A duration of any sign, in the unit of these times."""
    duration = from_span(name, value) if isinstance(value, str) else value
    if not isinstance(duration, timedelta | np.timedelta64) or is_missing(duration):
        raise InvalidArgument(f'for these positions {name} must be a duration, such as "-5s"')
    length, (unit, _) = Time.of(duration).attoseconds(), np.datetime_data(times)
    if length is None or unit not in _ATTOSECONDS:
        raise InvalidArgument(f"{name} is {value}, which has no fixed length in {times}")
    return Fraction(length, _ATTOSECONDS[unit])


def from_span(name: str, text: str) -> Any:
    """Parses a span, which may be negative, as a `timedelta64` in the coarsest exact unit."""
    length = _parse_span(name, text)
    for unit in sorted(_ATTOSECONDS, key=_ATTOSECONDS.__getitem__, reverse=True):
        units = length / _ATTOSECONDS[unit]
        if units.denominator == 1 and abs(units) <= MOST_INT64:
            return np.array(int(units), f"m8[{unit}]")[()]
    raise InvalidArgument(f"{name} is {text!r}, which has too many digits")


def _parse_span(name: str, text: str) -> Fraction:
    """In attoseconds, with its sign. `tests/spans.txt` lists the forms."""
    sign, span = 1, text.strip()
    if span.startswith(("+", "-")):
        sign, span = int(f"{span[0]}1"), span[1:]
    elif span.endswith(" ago"):
        sign, span = -1, span.removesuffix(" ago")
    if iso := _ISO_SPAN.fullmatch(span.lower()):
        span = "".join(iso.groups(""))
    span = _CLOCK_SPAN.sub(r"\1h\2m\3s", span)
    parts = _SPAN_PART.findall(span)
    if not parts or _SPAN_PART.sub("", span) or any(it not in _UNITS_BY_WORD for _, it in parts):
        wanted = 'a span such as "5s" or "1h30m", in ns, us, ms, s, m, h, d or w'
        raise InvalidArgument(f"{name} is {text!r}, not {wanted}")
    lengths = (Fraction(number) * _ATTOSECONDS[_UNITS_BY_WORD[word]] for number, word in parts)
    return sign * sum(lengths, Fraction())
