"""Converts hole costs and penalties to the positions' unit, made finer if the costs need it."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from . import _columns, _numbers, _times
from ._columns import DOUBLE, INT64, MOST_INT64, Array
from ._errors import InvalidArgument
from ._numbers import MOST_POSITION, Steps
from ._positions import Line
from ._problem import Problem


def on_line(
    line: Line, problem: Problem, lengths: tuple[int, int]
) -> tuple[Line, dict[str, Array]]:
    """Returns the line in a number type that also holds the costs, and the costs by field name."""
    costs = {}
    for name, values, side, length in (
        ("hole_costs", problem.hole_costs, "holes", lengths[1]),
        ("penalties", problem.penalties, "mice", lengths[0]),
    ):
        if values is None:
            continue
        is_single = isinstance(values, (str, *_times.TYPES)) or _numbers.is_number(values)
        array = _read(name, [values] if is_single else values, line)
        if not is_single and (name, len(array)) != ("penalties", 1):
            _columns.check_length(name, len(array), side, length)
        costs[name] = np.repeat(array, length) if is_single and side == "holes" else array
    if not costs:
        return line, costs
    if line.times is not None:
        return _in_one_unit(line, line.times, costs)
    # Integers must not become doubles under a relative distance: a pair exactly at the limit could
    # then count as beyond it.
    may_round = line.steps is None and problem.max_relative_distance is None
    if line.mice.dtype == DOUBLE or (
        may_round and any(it.dtype == DOUBLE for it in costs.values())
    ):
        doubles = Line(
            _numbers.as_doubles("mice", line.mice), _numbers.as_doubles("holes", line.holes)
        )
        return doubles, {name: _numbers.as_doubles(name, it) for name, it in costs.items()}
    if line.steps is None and all(it.dtype == INT64 for it in costs.values()):
        return line, costs
    return _in_steps(line, costs)


def _read(name: str, values: Any, line: Line) -> Array:
    if line.times is None:
        return _numbers.read(name, _columns.read(name, values).array)
    if isinstance(values, list | tuple):
        values = [_times.from_span(name, it) if isinstance(it, str) else it for it in values]
    column = _columns.read(name, values)
    if not len(column.array):
        return np.empty(0, _times.duration_type(line.times))
    if _times.are_in(column.array) and (array := _times.read(name, column).array).dtype.kind == "m":
        return array
    raise InvalidArgument(f'for these positions {name} must be durations, such as "5s"')


def _in_one_unit(
    line: Line, times: "np.dtype[Any]", costs: dict[str, Array]
) -> tuple[Line, dict[str, Array]]:
    common = _times.common_type(
        "the positions and costs", times, *(it.dtype for it in costs.values())
    )
    durations = _times.duration_type(common)
    mice = _times.count("mice", line.mice.view(times), common)
    holes = _times.count("holes", line.holes.view(times), common)
    counts = {name: _times.count(name, it, durations) for name, it in costs.items()}
    return Line(mice, holes, common), counts


def _in_steps(line: Line, costs: dict[str, Array]) -> tuple[Line, dict[str, Array]]:
    ratios = {name: [_ratio(name, it) for it in array] for name, array in costs.items()}
    origin, before = line.steps or (Fraction(), 1)
    denominators = {it.denominator for values in ratios.values() for it in values}
    per_unit = _numbers.common_denominator(denominators | {before})
    largest = max(int(np.abs(side).max(initial=1)) for side in (line.mice, line.holes))
    dearest = max((abs(it) for values in ratios.values() for it in values), default=0)
    if (
        not per_unit
        or largest * (per_unit // before) > MOST_POSITION
        or dearest * per_unit > MOST_INT64
    ):
        raise InvalidArgument(
            "the positions and costs cannot be added exactly: in steps of their finest digit or "
            "fraction, they do not fit int64; round them, or pass floats"
        )
    factor = per_unit // before
    counts = {
        name: np.array([int(it * per_unit) for it in values], INT64)
        for name, values in ratios.items()
    }
    return Line(line.mice * factor, line.holes * factor, steps=Steps(origin, per_unit)), counts


def _ratio(name: str, value: Any) -> Fraction:
    if not math.isfinite(value):
        raise InvalidArgument(f"{name} has {value}, which is not a finite number")
    # Among exact numbers, the float 0.1 means exactly 1/10, as it prints.
    return Fraction(str(value)) if isinstance(value, float) else _numbers.exactly(value)
