"""The bytes of a batch's response to solutions and errors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from google.protobuf.message import DecodeError
from google.protobuf.unknown_fields import UnknownFieldSet

from . import _varints
from ._columns import Array
from ._errors import CallError, Infeasible, InvalidArgument, SolveError
from ._request import Request
from ._solution import Certificate, Plan, Solution
from .v1 import solver_pb2


def _batch_with_raw_arrays() -> Any:
    """SolveBatchResponse with each array as pieces of `bytes`, which NumPy reads far faster."""
    schema = descriptor_pb2.FileDescriptorProto.FromString(solver_pb2.DESCRIPTOR.serialized_pb)
    for message in schema.message_type:
        for field in message.field:
            if field.label == field.LABEL_REPEATED and field.type != field.TYPE_MESSAGE:
                field.type = field.TYPE_BYTES
    pool = descriptor_pool.DescriptorPool()
    pool.Add(schema)
    name = solver_pb2.SolveBatchResponse.DESCRIPTOR.full_name
    return message_factory.GetMessageClass(pool.FindMessageTypeByName(name))


_Batch = _batch_with_raw_arrays()


class _Unpacked(Exception):
    """An array may have come one number at a time, which protobuf allows and `_Batch` misses."""


def decode(batch: bytes, requests: Sequence[Request]) -> list[Solution | SolveError]:
    try:
        try:
            return _answers(batch, requests)
        except _Unpacked:
            # The ordinary parser reads every form, and writes the packed one.
            message = solver_pb2.SolveBatchResponse.FromString(batch)
            message.DiscardUnknownFields()
            return _answers(message.SerializeToString(), requests)
    except (DecodeError, IndexError, ValueError) as error:
        raise CallError(f"the server's response is malformed: {error}", "INTERNAL") from None


def _answers(batch: bytes, requests: Sequence[Request]) -> list[Solution | SolveError]:
    responses = _Batch.FromString(batch).responses
    if len(responses) != len(requests):
        raise ValueError(f"{len(requests)} requests got {len(responses)} responses")
    return list(map(_answer, responses, requests))


def _answer(response: Any, request: Request) -> Solution | SolveError:
    outcome = response.WhichOneof("outcome")
    if outcome == "error" or outcome is None:
        return _error(response.error, request)
    solution, line = getattr(response, outcome), request.line
    longest, plan, proof, unplaced_mice = None, None, None, None
    if request.has_rules:
        if not solution.HasField("longest_distance"):
            return _ignored_rules()
        longest = line.distance(solution.longest_distance)
    if solution.HasField("plan"):
        plan = _plan(solution.plan, request)
        unplaced_mice = _unplaced_mice(plan, request) if solution.unplaced else plan.mice[:0].copy()
    if solution.HasField("certificate"):
        proof = _certificate(solution.certificate, request)
    total = line.distance(solution.total_distance)
    cost = line.distance(solution.total_cost) if solution.HasField("total_cost") else None
    return Solution(
        total, solution.unplaced, longest, response.id, plan, proof, unplaced_mice, cost
    )


def _packed(message: Any, *fields: str) -> list[bytes]:
    if len(UnknownFieldSet(message)):
        raise _Unpacked
    return [b"".join(getattr(message, field)) for field in fields]


def _plan(message: Any, request: Request) -> Plan:
    mice, holes, counts = map(_varints.decode, _packed(message, "mice", "holes", "counts"))
    if not len(mice) == len(holes) == len(counts):
        raise ValueError("the arrays of its plan differ in length")
    line = request.line
    walks = line.mice[mice]
    walks -= line.holes[holes]
    return Plan(mice, holes, counts, line.distances(np.abs(walks, out=walks)))


def _unplaced_mice(plan: Plan, request: Request) -> Array:
    # The sums are doubles, but exact, because a problem has at most 10¹⁵ mice.
    placed = np.bincount(plan.mice, plan.counts, len(request.line.mice))
    return np.flatnonzero(placed < (1 if request.mouse_counts is None else request.mouse_counts))


def _certificate(message: Any, request: Request) -> Certificate:
    line = request.line
    of_mice, of_holes = (
        line.distances(np.frombuffer(it, line.mice.dtype).copy())
        for it in _packed(message, "mouse_potentials", "hole_potentials")
    )
    crowds = map(_varints.decode, _packed(message, "crowd", "longest_crowd", "one_each_crowd"))
    return Certificate(of_mice, of_holes, *crowds)


def _ignored_rules() -> SolveError:
    return InvalidArgument("this server is too old to know the rules, and ignored them; upgrade it")


def _error(error: Any, request: Request) -> SolveError:
    if error.code == solver_pb2.ERROR_CODE_INVALID_ARGUMENT:
        # Every field that this package sends is in the current schema.
        is_old = " has no field " in error.message
        advice = "; this server is too old to know the rules; upgrade it" if is_old else ""
        return InvalidArgument(error.message + advice)
    if error.code != solver_pb2.ERROR_CODE_INFEASIBLE:
        names = {number: name for name, number in solver_pb2.ErrorCode.items()}
        code = names.get(error.code, "UNSPECIFIED").removeprefix("ERROR_CODE_")
        remedy = "use a coarser unit" if request.line.steps is None else "round, or pass floats"
        advice = f"; {remedy}" if code == "OVERFLOW" else ""
        return SolveError((error.message or "the server sent no outcome") + advice, code)
    if error.unfilled:
        return Infeasible(_hole_crowd(error, request), error.shortfall, error.unfilled)
    # A server that ignored the rules sends no crowd, and its shortfall could be too small.
    if request.has_rules and not error.HasField("crowd"):
        return _ignored_rules()
    is_recoded = request.groups is not None or request.line.is_recoded
    cause = _crowd(error, request) if is_recoded and request.has_rules else error.message
    return Infeasible(f"{cause}; allow_partial=True places the most", error.shortfall)


def _crowd(error: Any, request: Request) -> str:
    """Describes the crowd in the caller's positions and labels, which the server has not seen."""
    crowd = error.crowd
    stretch = _stretch(request, "mice", crowd.first_mouse, crowd.last_mouse)
    reach = f"{_mice(crowd.mice)} {stretch} can reach {_places(crowd.places)}"
    return f"{_mice(error.shortfall)} cannot be placed: {reach}"


def _hole_crowd(error: Any, request: Request) -> str:
    crowd = error.hole_crowd
    stretch = _stretch(request, "holes", crowd.first_hole, crowd.last_hole)
    reach = f"{_mice(crowd.mice)} can reach the {_places(crowd.places)} {stretch}"
    return f"{_places(error.unfilled)} of the least loads cannot be filled: {reach}"


def _stretch(request: Request, side: str, first: int, last: int) -> str:
    low, high = (request.line.describe(getattr(request.line, side)[it]) for it in (first, last))
    stretch, groups = f"at {low}" if low == high else f"from {low} to {high}", request.groups
    if groups is not None:
        stretch += f" in group {groups.labels[getattr(groups, side)[first]]!r}"
    return stretch


def _places(count: int) -> str:
    return "1 place" if count == 1 else f"{count} places"


def _mice(count: int) -> str:
    return "1 mouse" if count == 1 else f"{count} mice"
