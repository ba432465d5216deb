"""Numbers of any type as int64 or doubles, with none of them changed.

A *ratio* is a number that is exact as given, but may be neither an integer nor a double: a
`Decimal`, a `Fraction` or a `longdouble`. Ratios are solved as integers that count a common step.
"""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from . import _columns
from ._columns import DOUBLE, INT64, MOST_EXACT, MOST_INT64, Array, is_missing, refusal, refuse_any
from ._errors import InvalidArgument

#: The largest magnitude of an integer position that the solver takes.
MOST_POSITION = 4 * 10**18

#: No double has a larger exponent, and far larger ones would take hours to write out.
_MOST_EXPONENT = 400

_FLOATS = (float, np.float32, np.float16)


class Steps(NamedTuple):
    """The integer k stands for the position `origin + k / per_unit`."""

    origin: Fraction
    per_unit: int

    def describe(self, count: int) -> str:
        position = self.origin + Fraction(count, self.per_unit)
        digits = Decimal(position.numerator) / position.denominator
        return str(digits if digits == position else position)


def divided(values: Any, divisor: Fraction | int) -> Any:
    """The nearest double to the exact quotient, for one number or for each in an array."""
    over, under = divisor.as_integer_ratio()
    if not isinstance(values, np.ndarray):
        numerator, denominator = values.as_integer_ratio()
        return numerator * under / (denominator * over)
    are_doubles = values.dtype == DOUBLE or np.abs(values).max(initial=0) <= MOST_EXACT
    if are_doubles and as_double(divisor) == divisor:
        return values / float(divisor)
    return np.array([divided(it, divisor) for it in values.tolist()], DOUBLE)


def read(name: str, array: Array) -> Array:
    """Returns int64, doubles, longdoubles that equal doubles, or else ratios as objects."""
    kind = array.dtype.kind
    if kind == "u":
        refuse_any(name, array, array > np.uint64(MOST_INT64), "which is out of range for int64")
    if kind in "iub" or not len(array):
        return np.ascontiguousarray(array, INT64)
    if kind not in "fO":
        raise InvalidArgument(f"{name} must hold real numbers, but has the type {array.dtype}")
    if kind == "f" and not _is_longdouble(array):
        return np.ascontiguousarray(array, DOUBLE)
    return array if kind == "f" and _are_doubles(array) else _one_by_one(name, array)


def _is_longdouble(array: Array) -> bool:
    return array.itemsize > DOUBLE.itemsize


def _one_by_one(name: str, array: Array) -> Array:
    plain = [_plain(name, index, value) for index, value in enumerate(array)]
    types = set(map(type, plain))
    if types == {int}:
        return np.array(plain, INT64)
    objects = np.fromiter(plain, object, len(plain))
    return as_doubles(name, objects) if float in types else objects


def _plain(name: str, index: int, value: Any) -> int | float | Decimal | Fraction:
    if isinstance(value, _FLOATS):
        return float(value)
    if not is_number(value):
        raise refusal(name, index, value, "not a number")
    if isinstance(value, Decimal):
        if not value.is_finite():
            return float(value)
        if value and abs(value.adjusted()) > _MOST_EXPONENT:
            raise refusal(name, index, value, "which is out of range")
        if value != value.to_integral_value():
            return value
    elif not isinstance(value, numbers.Integral | np.bool_):
        return float(value) if value in (math.inf, -math.inf) else exactly(value)
    if not -MOST_INT64 <= int(value) <= MOST_INT64:
        raise refusal(name, index, value, "which is out of range for int64")
    return int(value)


def is_number(value: Any) -> bool:
    # NumPy counts its durations among the integers.
    is_real = isinstance(value, Decimal | np.bool_ | numbers.Real)
    return is_real and not isinstance(value, np.timedelta64) and not is_missing(value)


def exactly(number: Any) -> Fraction:
    if isinstance(number, numbers.Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if hasattr(number, "as_integer_ratio"):
        return Fraction(*map(int, number.as_integer_ratio()))
    if float(number) != number:
        raise InvalidArgument(f"{number!r} would be rounded; pass a float or a Fraction")
    return Fraction(float(number))


def as_double(number: Any) -> float:
    """The nearest double, which may be infinite."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def _are_doubles(array: Array) -> bool:
    if array.dtype == object:
        return all(as_double(it) == it for it in array)
    with np.errstate(over="ignore"):
        return np.array_equal(array.astype(DOUBLE), array, equal_nan=True)


def _has_a_double(number: Any) -> bool:
    """Whether a double equals the number or, for a ratio such as 0.1, prints the same digits."""
    if isinstance(number, float) or (double := as_double(number)) == number:
        return True
    return not isinstance(number, int) and Decimal(repr(double)) == number


def as_doubles(name: str, array: Array) -> Array:
    """Converts integers and ratios that are mixed with floats. Refuses any that would round."""
    if array.dtype == DOUBLE:
        return array
    if array.dtype == INT64:
        is_doubtful = (array > MOST_EXACT) | (array < -MOST_EXACT)
    else:
        is_doubtful = np.ones(len(array), bool)
    if is_doubtful.any():
        is_doubtful[is_doubtful] = [not _has_a_double(it) for it in array[is_doubtful].tolist()]
        cause = "which would be rounded beside floats; make all positions floats, or none"
        refuse_any(name, array, is_doubtful, cause)
    return array.astype(DOUBLE)


def in_one_type(mice: Array, holes: Array) -> tuple[Array, Array, Steps | None]:
    """Converts both sides, as `read` gave them, to one type: int64 or doubles."""
    if _is_longdouble(mice):
        mice = _one_by_one("mice", mice) if holes.dtype == object else mice.astype(DOUBLE)
    if _is_longdouble(holes):
        holes = _one_by_one("holes", holes) if mice.dtype == object else holes.astype(DOUBLE)
    if mice.dtype == holes.dtype and mice.dtype != object:
        return mice, holes, None
    if DOUBLE in (mice.dtype, holes.dtype):
        return as_doubles("mice", mice), as_doubles("holes", holes), None
    ratios = [it.as_integer_ratio() for side in (mice, holes) for it in side.tolist()]
    per_unit = common_denominator({denominator for _, denominator in ratios})
    span: float = math.inf
    if per_unit is not None:
        counts = [numerator * (per_unit // denominator) for numerator, denominator in ratios]
        span = max(counts) - min(counts)
    # Ratios that were converted from doubles have so many digits that their total could overflow.
    # They are solved as doubles.
    if span > MOST_INT64 // max(len(mice), 2) and _are_doubles(np.concatenate([mice, holes])):
        return mice.astype(DOUBLE), holes.astype(DOUBLE), None
    if per_unit is None or span > 2 * MOST_POSITION:
        raise InvalidArgument(
            "mice and holes cannot be solved exactly: in steps of their finest digit or fraction, "
            "they lie more than 8e18 apart; round them, or pass floats"
        )
    # Only distances matter, so counting from the middle makes room for more digits.
    middle = min(counts) + int(span) // 2
    both = np.array([count - middle for count in counts], INT64)
    return both[: len(mice)], both[len(mice) :], Steps(Fraction(middle, per_unit), per_unit)


def common_denominator(denominators: set[int]) -> int | None:
    """The least common multiple, or None once it is too large: it can have millions of digits."""
    common, most = 1, max(denominators) * MOST_POSITION
    for denominator in denominators:
        if (common := math.lcm(common, denominator)) > most:
            return None
    return common


def limit(value: Any, dtype: "np.dtype[Any]", steps: Steps | None) -> int | float:
    """`max_distance` for positions of this type. Between integers, only whole distances occur."""
    if not is_number(value) or value < 0:
        raise InvalidArgument(f"max_distance is {value!r}, not a number from 0 up")
    return floor(value, dtype, steps)


def floor(value: Any, dtype: "np.dtype[Any]", steps: Steps | None, sign: int = 1) -> int | float:
    """The greatest difference of such positions that is not above `sign * value`."""
    double = sign * as_double(value)
    if double == 0 and (value < 0 if sign > 0 else value > 0):
        return -math.ulp(0) if dtype == DOUBLE else -1
    if double == 0 or math.isinf(double):
        return double if dtype == DOUBLE else int(max(-MOST_INT64, min(double, MOST_INT64)))
    exact, per_unit = sign * exactly(value), steps.per_unit if steps else 1
    if dtype == DOUBLE:
        is_rounded_up = double > exact and not _has_a_double(exact)
        return math.nextafter(double, -math.inf) if is_rounded_up else double
    # The float 0.3 is a little under 3/10. Take it as it prints, unless the steps are binary
    # fractions too.
    if isinstance(value, float | np.floating) and per_unit.bit_count() > 1:
        exact = sign * Fraction(str(value))
    return max(-MOST_INT64, min(math.floor(exact * per_unit), MOST_INT64))


def amount(name: str, value: Any) -> int:
    """A single count. Infinity stands for no limit."""
    if not is_number(value) or value < 0 or (value < MOST_INT64 and value != int(value)):
        raise InvalidArgument(f"{name} is {value!r}, not a count")
    return int(value) if value < MOST_INT64 else MOST_INT64


def amounts(name: str, values: Any, side: str, length: int) -> Array:
    """Capacities or counts. One number stands for all entries, and infinity for no limit."""
    if isinstance(values, numbers.Real | Decimal):
        return np.repeat(amounts(name, [values], side, 1), length) if length else np.empty(0, INT64)
    array = read(name, _columns.read(name, values).array)
    _columns.check_length(name, len(array), side, length)
    if array.dtype == object:
        is_count = np.array([0 <= it <= MOST_INT64 and it == int(it) for it in array])
        refuse_any(name, array, ~is_count, "not a count")
        return np.array(list(map(int, array)), INT64)
    if array.dtype.kind == "f":
        refuse_any(name, array, ~(array >= 0) | (array != np.floor(array)), "not a count")
        is_huge = array >= 2.0**63
        return np.where(is_huge, MOST_INT64, np.where(is_huge, 0, array).astype(INT64))
    return array
