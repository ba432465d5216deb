"""A second try in doubles, for a problem whose sums have overflowed the server's integers.

Weights become up to 10¹⁵ mice, and times or decimals become many small steps, whose squares are
huge. The caller has chosen neither scale, so an overflow there should not be the caller's trouble.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ._columns import DOUBLE, INT64, MOST_EXACT, Array
from ._errors import SolveError
from ._numbers import MOST_POSITION
from ._positions import Line
from ._request import Request

_LIMITS = ("max_distance", "min_offset", "max_offset")

#: The relative error that a total of doubles may have.
_TOLERANCE = 1e-9


def in_doubles(request: Request, answer: object) -> Request | None:
    """The request to send after this answer, if it is an overflow that doubles can mend."""
    if not isinstance(answer, SolveError) or answer.code != "OVERFLOW":
        return None
    line, fields = request.line, dict(request.fields)
    is_scaled = request.per_weight is not None or ("squared" in request.options and line.is_recoded)
    if request.sides[0].dtype != INT64 or not is_scaled or not _keeps_the_rules(request):
        return None
    for name in fields.keys() & _LIMITS:
        fields[name] = -_floor(-fields[name]) if name == "min_offset" else _floor(fields[name])
    for name in fields.keys() & ("hole_costs", "penalties"):
        fields[name] = fields[name].astype(DOUBLE)
    mice, holes = np.split(_from_least(line), [line.mice.shape[-1]], axis=-1)
    doubles = mice.astype(DOUBLE), holes.astype(DOUBLE)
    return replace(request, fields=fields, doubles=doubles, batch=b"")


def is_too_coarse(request: Request, total_distance: Any, unplaced: Any) -> Any:
    """Whether the positions' rounding to doubles could show in this total, for each problem."""
    counts = request.fields.get("mouse_counts")
    placed = (request.line.mice.shape[-1] if counts is None else counts.sum()) - unplaced
    return _rounding(request.line) * placed > _TOLERANCE * total_distance


def too_coarse() -> SolveError:
    cause = "the total does not fit int64, and doubles would round the positions too much"
    return SolveError(f"{cause}; round them to a coarser unit", "OVERFLOW")


def _keeps_the_rules(request: Request) -> bool:
    """Whether the server would allow the same pairs, and refuse the same positions, in doubles."""
    names = request.fields.keys() | request.options.keys()
    if "max_relative_distance" in names or any(
        ((side < -MOST_POSITION) | (side > MOST_POSITION)).any() for side in request.sides
    ):
        return False
    has_limit = names & {*_LIMITS, "direction", "minimize_longest"}
    return not (has_limit and _rounding(request.line).any())


def _from_least(line: Line) -> Array:
    """Each problem's mice and then its holes, counted from the least of them."""
    both = np.concatenate([line.mice, line.holes], axis=-1)
    both -= both.min(axis=-1, keepdims=True)
    return both


def _rounding(line: Line) -> Array:
    """For each problem, about how far a distance between the doubles can be from the true one."""
    both = _from_least(line)
    bits, span = np.bitwise_or.reduce(both, axis=-1), both.max(axis=-1)
    # Low bits that are 0 in all positions take no room in a double.
    is_exact = span // np.maximum(bits & -bits, 1) <= MOST_EXACT
    return np.where(is_exact, 0, span / MOST_EXACT)


def _floor(limit: int) -> float:
    double = float(limit)
    return double if double <= limit else math.nextafter(double, -math.inf)
