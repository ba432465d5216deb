"""A problem to the fields of its request, and those to bytes."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from . import _columns, _costs, _groups, _numbers, _positions, _weights
from ._columns import Array
from ._errors import InvalidArgument
from ._positions import Line
from ._problem import Problem
from ._wire import Schema
from .v1 import solver_pb2

_DIRECTIONS: dict[Any, int] = {
    name: number
    for full, number in solver_pb2.Direction.items()
    for name in (full, full.removeprefix("DIRECTION_").lower(), number)
}

_BATCH, _REQUEST = Schema(solver_pb2.SolveBatchRequest), Schema(solver_pb2.SolveRequest)
_PROBLEMS = {"problem": Schema(solver_pb2.Problem), "real_problem": Schema(solver_pb2.RealProblem)}

#: Any field or option but these is a rule.
_NO_RULES = {"capacities", "mouse_counts", "id", "want_plan", "want_certificate", "allow_partial"}

#: The arguments that may have a value for each entry, by the side of those entries.
_COLUMNS = {
    "mice": ("mouse_counts", "mouse_weights", "least_counts", "mouse_groups", "penalties"),
    "holes": ("capacities", "hole_weights", "least_loads", "hole_groups", "hole_costs"),
}


@dataclass(slots=True)
class Request:
    """What is sent, and what is needed to read the answer.

    If the positions have two dimensions, each row is a problem, and all rows share the fields.
    """

    line: Line
    #: The fields of the problem but its positions, by their names in the schema.
    fields: dict[str, Any]
    #: The fields of the SolveRequest but its problem.
    options: dict[str, Any]
    has_rules: bool
    groups: _groups.Groups | None
    #: With weights, how many mice stand for a weight of 1.
    per_weight: Fraction | None
    #: The mice and holes to send in place of the line's integers, after those have overflowed.
    doubles: tuple[Array, Array] | None = None
    #: What `encode` gives, if `detach` has been called.
    batch: bytes = b""

    @property
    def sides(self) -> tuple[Array, Array]:
        """The positions that are sent."""
        return self.doubles or (self.line.mice, self.line.holes)


def of(problem: Problem) -> Request:
    line = _positions.line(problem.mice, problem.holes)
    if hasattr(problem.mice, "iloc") or hasattr(problem.holes, "iloc"):
        for side, names in _COLUMNS.items():
            columns = {name: getattr(problem, name) for name in names}
            _columns.check_indexes(side, getattr(problem, side), columns)
    return read(problem, line, (len(line.mice), len(line.holes)))


def encode(request: Request) -> bytes:
    """A SolveBatchRequest with only this request. Several of them, joined, are one batch."""
    start, middle, end = frame(request)
    mice, holes = request.sides
    parts: list[Any] = [start, mice, middle, holes, end]
    return b"".join(parts)


def detach(request: Request) -> None:
    """Encodes the request now, so that the caller may change its arrays before the answer comes."""
    request.batch = encode(request)
    if "want_plan" in request.options or request.has_rules or request.per_weight:
        line = request.line
        request.line = Line(line.mice.copy(), line.holes.copy(), line.times, line.steps)
        for name, value in request.fields.items():
            request.fields[name] = value.copy() if isinstance(value, np.ndarray) else value


def frame(request: Request) -> tuple[bytes, bytes, bytes]:
    """The bytes of a batch with one problem: before its mice, before its holes, and after them."""
    mice, holes = request.sides
    kind = "problem" if mice.dtype == _columns.INT64 else "real_problem"
    options, end = _REQUEST.write(request.options), _PROBLEMS[kind].write(request.fields)
    start, middle = _starts(kind, options, 8 * mice.shape[-1], 8 * holes.shape[-1], len(end))
    return start, middle, end


@lru_cache(256)
def _starts(kind: str, options: bytes, mice: int, holes: int, end: int) -> tuple[bytes, bytes]:
    """Takes the sizes of a problem's parts in bytes, which small problems in bulk often share."""
    start, middle = _PROBLEMS[kind].start("mice", mice), _PROBLEMS[kind].start("holes", holes)
    rest = mice + len(middle) + holes + end
    start = options + _REQUEST.start(kind, len(start) + rest) + start
    return _BATCH.start("requests", len(start) + rest) + start, middle


def read(problem: Problem, line: Line, lengths: tuple[int, int]) -> Request:
    """Reads all arguments but the positions. `lengths` counts one problem's mice and holes."""
    if problem.max_relative_distance is not None:
        line = line.from_zero()
    arrays: dict[str, Array] = {}
    if problem.hole_costs is not None or problem.penalties is not None:
        line, arrays = _costs.on_line(line, problem, lengths)
    for name, values, side, length in (
        ("capacities", problem.capacities, "holes", lengths[1]),
        ("mouse_counts", problem.mouse_counts, "mice", lengths[0]),
        ("least_loads", problem.least_loads if lengths[1] else None, "holes", lengths[1]),
        ("least_counts", problem.least_counts, "mice", lengths[0]),
    ):
        if values is not None:
            arrays[name] = _numbers.amounts(name, values, side, length)
    options, groups, per_weight = _options(problem), None, None
    if problem.mouse_groups is not None or problem.hole_groups is not None:
        groups = _groups.encode(problem.mouse_groups, problem.hole_groups, lengths)
        arrays |= {"mouse_groups": groups.mice, "hole_groups": groups.holes}
    max_placed = problem.max_placed
    if problem.mouse_weights is not None or problem.hole_weights is not None or problem.normalize:
        counts = _weights.as_counts(problem, arrays, lengths)
        arrays["mouse_counts"], arrays["capacities"], max_placed, per_weight = counts
    if max_placed is not None:
        options["max_placed"] = _numbers.amount("max_placed", max_placed)
    if line.times is not None and (per_weight is not None or problem.squared):
        line.tick()  # Refuses months and years now, and not when the answer comes.
    fields = _limits(problem, line)
    for name, array in arrays.items():
        if len(array):
            fields[name] = array
    has_rules = not (_NO_RULES.issuperset(fields) and _NO_RULES.issuperset(options))
    return Request(line, fields, options, has_rules, groups, per_weight)


def _limits(problem: Problem, line: Line) -> dict[str, Any]:
    """The limits on a pair, by field name."""
    limits: dict[str, Any] = {}
    if problem.max_distance is not None:
        limits["max_distance"] = line.limit(problem.max_distance)
    if problem.min_offset is not None or problem.max_offset is not None:
        low, high = line.offsets(problem.min_offset, problem.max_offset)
        if low is not None and high is not None and low > high:
            # No pair is allowed, as with offsets from 0.2 to 0.8 on integers. The server rejects
            # crossed offsets, so forbid all pairs in another way: a least offset of 1 with a
            # greatest distance of 0.
            low, high, limits["max_distance"] = 1, None, 0
        offsets = {"min_offset": low, "max_offset": high}
        limits |= {name: offset for name, offset in offsets.items() if offset is not None}
    if (ratio := problem.max_relative_distance) is not None:
        if not _numbers.is_number(ratio):
            raise InvalidArgument(f"max_relative_distance is {ratio!r}, not a number from 0 to 1")
        # A float32 such as 0.05 is taken as it prints.
        as_printed = str(ratio) if isinstance(ratio, np.floating) else ratio
        limits["max_relative_distance"] = _numbers.as_double(as_printed)
    if problem.direction is not None and (direction := _direction(problem.direction)):
        limits["direction"] = direction
    return limits


def _direction(direction: Any) -> int:
    try:
        return _DIRECTIONS[direction]
    except (KeyError, TypeError):
        raise InvalidArgument(f'direction is {direction!r}, not "up", "down" or None') from None


def _options(problem: Problem) -> dict[str, Any]:
    options: dict[str, Any] = {} if problem.id == "" else {"id": str(problem.id)}
    for name, is_set in (
        ("want_plan", problem.plan),
        ("want_certificate", problem.certificate),
        ("allow_partial", problem.allow_partial),
        ("minimize_longest", problem.minimize_longest),
        ("one_each_first", problem.one_each_first),
        ("squared", problem.squared),
    ):
        if is_set:
            options[name] = 1
    return options
