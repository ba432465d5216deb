"""Converts both sides, and the limits on their distances, to one number type for the server."""

import math
from datetime import timedelta
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from . import _columns, _numbers, _times
from ._columns import DOUBLE, INT64, MOST_INT64, Array, Column
from ._errors import InvalidArgument


class Line(NamedTuple):
    """The positions as int64 or doubles. Integers may count a unit of time, or steps of ratios."""

    mice: Array
    holes: Array
    times: "np.dtype[Any] | None" = None
    steps: _numbers.Steps | None = None

    @property
    def is_recoded(self) -> bool:
        return self.times is not None or self.steps is not None

    def limit(self, max_distance: Any) -> int | float:
        if self.times is not None:
            return _times.limit(max_distance, self.times)
        if isinstance(max_distance, timedelta | np.timedelta64 | str):
            raise InvalidArgument(
                f"for these positions max_distance must be a number, not {max_distance!r}"
            )
        return _numbers.limit(max_distance, self.mice.dtype, self.steps)

    def offsets(self, low: Any, high: Any) -> tuple[int | float | None, int | float | None]:
        """`min_offset` and `max_offset`, rounded inwards. The minimum may end up the larger."""
        low, high = self._offset("min_offset", low), self._offset("max_offset", high)
        least = None if low is None else -self._floor(low, -1)
        most = None if high is None else self._floor(high, 1)
        if least is not None and most is not None and least > most and low > high:
            raise InvalidArgument("min_offset is above max_offset")
        return least, most

    def _offset(self, name: str, value: Any) -> Any:
        if value is not None and self.times is not None:
            return _times.offset(name, value, self.times)
        if value is not None and not _numbers.is_number(value):
            raise InvalidArgument(f"for these positions {name} must be a number, not {value!r}")
        return value

    def _floor(self, offset: Any, sign: int) -> int | float:
        if self.times is not None:
            return max(-MOST_INT64, min(math.floor(Fraction(sign * offset)), MOST_INT64))
        return _numbers.floor(offset, self.mice.dtype, self.steps, sign)

    def from_zero(self) -> "Line":
        """The same line with its origin at position 0, which a relative distance needs."""
        if self.times is not None and self.times.kind == "M":
            raise InvalidArgument("max_relative_distance has no meaning for points in time")
        if self.steps is None:
            return self
        shift = int(self.steps.origin * self.steps.per_unit)
        largest = max(int(np.abs(side).max(initial=0)) for side in (self.mice, self.holes))
        if abs(shift) + largest > _numbers.MOST_POSITION:
            raise InvalidArgument(
                "for max_relative_distance, the positions may have at most 18 digits"
            )
        steps = _numbers.Steps(Fraction(), self.steps.per_unit)
        return Line(self.mice + shift, self.holes + shift, steps=steps)

    def tick(self) -> Fraction:
        """The length that the number 1 stands for, in the caller's numbers or in seconds."""
        if self.times is not None:
            return _times.seconds(self.times)
        return Fraction(1, self.steps.per_unit if self.steps else 1)

    def describe(self, position: Any) -> str:
        """One of `mice` or `holes`, as the caller would write it."""
        if self.steps is not None:
            return self.steps.describe(int(position))
        return str(position if self.times is None else position.view(self.times))


def line(mice: Any, holes: Any) -> Line:
    left, right = _columns.read("mice", mice), _columns.read("holes", holes)
    mice, holes = left.array, right.array
    # The usual case has nothing to convert, and small problems would feel each further step.
    if mice.dtype is holes.dtype and mice.dtype in (INT64, DOUBLE) and len(mice):
        return Line(np.ascontiguousarray(mice), np.ascontiguousarray(holes))
    if _times.are_in(mice) or _times.are_in(holes):
        return Line(
            *_times.in_one_unit(_times_or_numbers("mice", left), _times_or_numbers("holes", right))
        )
    mice, holes = _numbers.read("mice", mice), _numbers.read("holes", holes)
    mice, holes, steps = _numbers.in_one_type(mice, holes)
    return Line(mice, holes, steps=steps)


def _times_or_numbers(name: str, column: Column) -> Column:
    if _times.are_in(column.array):
        return _times.read(name, column)
    return Column(_numbers.read(name, column.array))
