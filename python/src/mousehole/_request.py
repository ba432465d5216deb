"""A problem to the bytes of its request. Positions go out as they lie in memory."""

import struct
from typing import Any, NamedTuple

from google.protobuf import descriptor_pb2

from . import _arrays, _positions, _varints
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

    # Only this form of the schema tells repeated fields in the same way in all versions of protobuf.
    schema = descriptor_pb2.DescriptorProto()
    message.DESCRIPTOR.CopyToProto(schema)
    fields = schema.field
    return {field.name: _varints.one(field.number << 3 | wire_type(field)) for field in fields}


_BATCH, _REQUEST = _keys(solver_pb2.SolveBatchRequest), _keys(solver_pb2.SolveRequest)
_INTEGER, _REAL = _keys(solver_pb2.Problem), _keys(solver_pb2.RealProblem)


class Request(NamedTuple):
    #: A SolveBatchRequest with this request alone. Several joined are one with them all.
    batch: bytes
    line: _positions.Line
    has_rules: bool
    #: Each mouse's group as a number, and the label of each number.
    groups: tuple[_arrays.Array, list[Any]] | None


def encode(problem: Problem) -> Request:
    line = _positions.line(problem.mice, problem.holes)
    if hasattr(problem.mice, "iloc") or hasattr(problem.holes, "iloc"):
        of_mice = {"mouse_counts": problem.mouse_counts, "mouse_groups": problem.mouse_groups}
        of_holes = {"capacities": problem.capacities, "hole_groups": problem.hole_groups}
        _arrays.check_indexes("mice", problem.mice, of_mice)
        _arrays.check_indexes("holes", problem.holes, of_holes)
    is_integer = line.mice.dtype == _arrays.INT64
    keys, lengths = _INTEGER if is_integer else _REAL, (len(line.mice), len(line.holes))
    rest, groups = [], None
    if problem.capacities is not None:
        capacities = _arrays.amounts("capacities", problem.capacities, "holes", lengths[1])
        rest.append(_field(keys["capacities"], _varints.encode(capacities)))
    if problem.mouse_counts is not None:
        counts = _arrays.amounts("mouse_counts", problem.mouse_counts, "mice", lengths[0])
        rest.append(_field(keys["mouse_counts"], _varints.encode(counts)))
    plain_fields = len(rest)
    if problem.max_distance is not None:
        limit = _positions.limit(problem.max_distance, line)
        value = _varints.one(limit) if isinstance(limit, int) else struct.pack("<d", limit)
        rest.append(keys["max_distance"] + value)
    if problem.direction is not None and (direction := _direction(problem.direction)):
        rest.append(keys["direction"] + _varints.one(direction))
    if problem.mouse_groups is not None or problem.hole_groups is not None:
        codes, labels = _arrays.groups(problem.mouse_groups, problem.hole_groups, lengths)
        groups = codes[0], labels
        for name, side in zip(("mouse_groups", "hole_groups"), codes, strict=True):
            rest += [_field(keys[name], _varints.encode(side))] if len(side) else []
    has_rules = len(rest) > plain_fields or bool(problem.minimize_longest)

    mice = keys["mice"] + _varints.one(line.mice.nbytes)
    holes = keys["holes"] + _varints.one(line.holes.nbytes)
    size = len(mice) + len(holes) + 8 * sum(lengths) + sum(map(len, rest))
    start = _options(problem) + _REQUEST["problem" if is_integer else "real_problem"]
    start += _varints.one(size)
    start = _BATCH["requests"] + _varints.one(len(start) + size) + start
    parts: list[Any] = [start, mice, line.mice, holes, line.holes, *rest]
    return Request(b"".join(parts), line, has_rules, groups)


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
    ):
        if is_set:
            options += _REQUEST[name] + b"\x01"
    return options
