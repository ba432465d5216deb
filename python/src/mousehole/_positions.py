"""Both sides in the one type of number that the server solves, and the way back to the caller's."""

from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from . import _columns, _numbers, _times
from ._columns import DOUBLE, INT64, Array, Column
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

    def distances(self, solved: Array) -> Array:
        """In the caller's terms."""
        if self.times is not None:
            return solved.view(self.times.str.replace("M", "m", 1))
        return solved if self.steps is None else self.steps.distances(solved)

    def distance(self, solved: float) -> Any:
        if self.times is not None:
            return self.distances(np.array([solved], INT64))[0]
        return solved if self.steps is None else solved / self.steps.per_unit

    def describe_mouse(self, index: int) -> str:
        if self.steps is not None:
            return self.steps.describe(int(self.mice[index]))
        return str((self.mice if self.times is None else self.mice.view(self.times))[index])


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
