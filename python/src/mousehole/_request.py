"""A problem to the bytes of its request. Positions go out as they lie in memory."""

import struct
from typing import Any, NamedTuple

import numpy as np
from google.protobuf import descriptor_pb2

from . import _columns, _costs, _groups, _numbers, _positions, _varints
from ._errors import InvalidArgument
from ._problem import Problem
from .v1 import solver_pb2

_VARINT, _DOUBLE, _BYTES = 0, 1, 2

_DIRECTIONS: dict[Any, int] = {
    name: number
    for full, number in solver_pb2.Direction.items()
    for name in (full, full.removeprefix("DIRECTION_").lower(), number)
}


def _keys(message: Any) -> dict[str, bytes]:
    """How each field starts on the wire."""

    def wire_type(field: Any) -> int:
        is_repeated = field.label == field.LABEL_REPEATED
        if is_repeated or field.type in (field.TYPE_MESSAGE, field.TYPE_STRING):
            return _BYTES
        return _DOUBLE if field.type == field.TYPE_DOUBLE else _VARINT

    # Only a DescriptorProto marks repeated fields in the same way in all versions of protobuf.
    schema = descriptor_pb2.DescriptorProto()
    message.DESCRIPTOR.CopyToProto(schema)
    fields = schema.field
    return {field.name: _varints.one(field.number << 3 | wire_type(field)) for field in fields}


_BATCH, _REQUEST = _keys(solver_pb2.SolveBatchRequest), _keys(solver_pb2.SolveRequest)
_INTEGER, _REAL = _keys(solver_pb2.Problem), _keys(solver_pb2.RealProblem)


class Request(NamedTuple):
    #: An encoded SolveBatchRequest with only this request. Concatenating several gives one batch
    #: with all their requests.
    batch: bytes
    line: _positions.Line
    mouse_counts: _columns.Array | None
    groups: _groups.Groups | None
    has_rules: bool


def encode(problem: Problem) -> Request:
    line = _positions.line(problem.mice, problem.holes)
    if problem.max_relative_distance is not None:
        line = line.from_zero()
    costs: dict[str, _columns.Array] = {}
    if problem.hole_costs is not None or problem.penalties is not None:
        line, costs = _costs.on_line(line, problem)
    if hasattr(problem.mice, "iloc") or hasattr(problem.holes, "iloc"):
        of_mice: dict[str, Any] = {
            "mouse_counts": problem.mouse_counts,
            "mouse_groups": problem.mouse_groups,
        }
        of_holes: dict[str, Any] = {
            "capacities": problem.capacities,
            "hole_groups": problem.hole_groups,
        }
        of_mice["penalties"] = problem.penalties
        of_holes |= {"least_loads": problem.least_loads, "hole_costs": problem.hole_costs}
        _columns.check_indexes("mice", problem.mice, of_mice)
        _columns.check_indexes("holes", problem.holes, of_holes)
    is_integer = line.mice.dtype == _columns.INT64
    keys, lengths = _INTEGER if is_integer else _REAL, (len(line.mice), len(line.holes))
    rest, counts, groups = [], None, None
    if problem.capacities is not None:
        capacities = _numbers.amounts("capacities", problem.capacities, "holes", lengths[1])
        rest.append(_field(keys["capacities"], _varints.encode(capacities)))
    if problem.mouse_counts is not None:
        counts = _numbers.amounts("mouse_counts", problem.mouse_counts, "mice", lengths[0]).copy()
        rest.append(_field(keys["mouse_counts"], _varints.encode(counts)))
    plain_fields = len(rest)
    for name, limit in _limits(problem, line).items():
        value = _varints.one(limit) if isinstance(limit, int) else struct.pack("<d", limit)
        rest.append(keys[name] + value)
    if problem.least_loads is not None and lengths[1]:
        loads = _numbers.amounts("least_loads", problem.least_loads, "holes", lengths[1])
        rest.append(_field(keys["least_loads"], _varints.encode(loads)))
    for name, array in costs.items():
        content = _varints.encode(array) if is_integer else array.astype("<f8").tobytes()
        rest += [_field(keys[name], content)] if len(array) else []
    if problem.direction is not None and (direction := _direction(problem.direction)):
        rest.append(keys["direction"] + _varints.one(direction))
    if problem.mouse_groups is not None or problem.hole_groups is not None:
        groups = _groups.encode(problem.mouse_groups, problem.hole_groups, lengths)
        for name, side in (("mouse_groups", groups.mice), ("hole_groups", groups.holes)):
            rest += [_field(keys[name], _varints.encode(side))] if len(side) else []
    has_rules = len(rest) > plain_fields or bool(problem.minimize_longest or problem.one_each_first)

    mice = keys["mice"] + _varints.one(line.mice.nbytes)
    holes = keys["holes"] + _varints.one(line.holes.nbytes)
    size = len(mice) + len(holes) + 8 * sum(lengths) + sum(map(len, rest))
    start = _options(problem) + _REQUEST["problem" if is_integer else "real_problem"]
    start += _varints.one(size)
    start = _BATCH["requests"] + _varints.one(len(start) + size) + start
    parts: list[Any] = [start, mice, line.mice, holes, line.holes, *rest]
    batch = b"".join(parts)
    # Reading a plan or a crowd needs the positions, and the caller may have changed its arrays by
    # then. So use the copies in the encoded request.
    if problem.plan or has_rules:
        mice_at = len(start) + len(mice)
        holes_at = mice_at + line.mice.nbytes + len(holes)
        sent_mice = np.frombuffer(batch, line.mice.dtype, lengths[0], mice_at)
        sent_holes = np.frombuffer(batch, line.mice.dtype, lengths[1], holes_at)
        line = _positions.Line(sent_mice, sent_holes, line.times, line.steps)
    return Request(batch, line, counts, groups, has_rules)


def _limits(problem: Problem, line: _positions.Line) -> dict[str, int | float]:
    """The limits on a pair, by field name. An `int` is sent as a varint, a `float` as a double."""
    limit = None if problem.max_distance is None else line.limit(problem.max_distance)
    low, high = line.offsets(problem.min_offset, problem.max_offset)
    if low is not None and high is not None and low > high:
        # No pair is allowed, as with offsets from 0.2 to 0.8 on integers. The server rejects
        # crossed offsets, so forbid all pairs in another way: a least offset of 1 with a greatest
        # distance of 0.
        low, high, limit = type(low)(1), None, type(low)(0)
    ratio = problem.max_relative_distance
    if ratio is not None and not _numbers.is_number(ratio):
        raise InvalidArgument(f"max_relative_distance is {ratio!r}, not a number from 0 to 1")
    limits = {
        "max_distance": limit,
        "min_offset": low,
        "max_offset": high,
        # A float32 such as 0.05 is taken as it prints.
        "max_relative_distance": None
        if ratio is None
        else _numbers.as_double(str(ratio) if isinstance(ratio, np.floating) else ratio),
    }
    return {name: value for name, value in limits.items() if value is not None}


def _field(key: bytes, content: bytes) -> bytes:
    return key + _varints.one(len(content)) + content


def _direction(direction: Any) -> int:
    try:
        return _DIRECTIONS[direction]
    except (KeyError, TypeError):
        raise InvalidArgument(f'direction is {direction!r}, not "up", "down" or None') from None


def _options(problem: Problem) -> bytes:
    options = b"" if problem.id == "" else _field(_REQUEST["id"], str(problem.id).encode())
    for name, is_set in (
        ("want_plan", problem.plan),
        ("want_certificate", problem.certificate),
        ("allow_partial", problem.allow_partial),
        ("minimize_longest", problem.minimize_longest),
        ("one_each_first", problem.one_each_first),
    ):
        if is_set:
            options += _REQUEST[name] + b"\x01"
    return options
