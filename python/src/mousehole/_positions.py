"""Both sides in the one type of number that the server solves, and the way back to the caller's."""

from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from . import _columns, _numbers, _times
from ._columns import Array, Column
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
            return self.distances(np.array([solved], _columns.INT64))[0]
        return solved if self.steps is None else solved / self.steps.per_unit

    def describe_mouse(self, index: int) -> str:
        if self.steps is not None:
            return self.steps.describe(int(self.mice[index]))
        return str((self.mice if self.times is None else self.mice.view(self.times))[index])


def line(mice: Any, holes: Any) -> Line:
    left, right = _side("mice", mice), _side("holes", holes)
    if _times.are_in(left.array) or _times.are_in(right.array):
        return Line(*_times.in_one_unit(left, right))
    mice, holes, steps = _numbers.in_one_type(left.array, right.array)
    return Line(mice, holes, steps=steps)


def _side(name: str, values: Any) -> Column:
    column = _columns.read(name, values)
    if _times.are_in(column.array):
        return _times.read(name, column)
    return Column(_numbers.read(name, column.array))
