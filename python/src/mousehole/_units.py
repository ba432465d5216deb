"""Converts the server's figures to the caller's types and units, as arrays or one by one."""

from fractions import Fraction
from typing import Any

import numpy as np

from . import _numbers, _times
from ._columns import DOUBLE, INT64, Array
from ._errors import SolveError
from ._request import Request


def amount(request: Request, counts: Any) -> Any:
    """Numbers of mice or of places. With weights they become weights."""
    return counts if request.per_weight is None else _numbers.divided(counts, request.per_weight)


def distance(request: Request, solved: Any) -> Any:
    """Lengths of walks, or any other figures in the positions' unit."""
    line = request.line
    if line.steps is not None:
        return _numbers.divided(solved, line.steps.per_unit)
    if request.doubles is not None:
        solved = _whole(solved)
    if line.times is not None:
        return np.asarray(solved, INT64).view(_times.duration_type(line.times))[()]
    return solved


def total(request: Request, solved: Any) -> Any:
    """Sums of distances over the mice, with or without costs."""
    line, per_weight = request.line, request.per_weight
    if per_weight is None:
        return distance(request, solved)
    if line.times is None:
        return _numbers.divided(solved, per_weight * (line.steps.per_unit if line.steps else 1))
    # A part of a mouse walks a part of the positions' unit, so the total needs a finer one.
    for unit, seconds in _times.units_from(min(line.tick(), Fraction(1, 10**9))):
        units = _numbers.divided(solved, per_weight * seconds / line.tick())
        if _fits(units):
            return np.asarray(_whole(units), INT64).view(f"m8[{unit}]")[()]
    raise SolveError("the total is too long for a timedelta64; use smaller weights", "OVERFLOW")


def cost(request: Request, solved: Any) -> Any:
    """What `total_cost` holds."""
    if "squared" not in request.options:
        return total(request, solved)
    return _square(request, solved, request.per_weight or 1)


def price(request: Request, solved: Any) -> Any:
    """Costs for one mouse, or for a weight of 1, as the certificate has them."""
    if "squared" not in request.options:
        return distance(request, solved)
    return _square(request, solved, 1)


def _square(request: Request, solved: Any, per_weight: Fraction | int) -> Any:
    """NumPy has no type for the square of a duration, so that is a float of square seconds."""
    line = request.line
    if request.per_weight is None and not line.is_recoded:
        return solved
    return _numbers.divided(solved, per_weight / line.tick() ** 2)


def _fits(doubles: Array | float) -> bool:
    return bool(np.all(np.abs(doubles, dtype=DOUBLE) < 2.0**63))


def _whole(doubles: Any) -> Any:
    if not _fits(doubles):
        raise SolveError(
            "a total or a potential does not fit int64; use a coarser unit", "OVERFLOW"
        )
    return np.rint(doubles).astype(INT64) if isinstance(doubles, np.ndarray) else round(doubles)
