"""The bytes of a batch's response to solutions and errors."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from google.protobuf.message import DecodeError
from google.protobuf.unknown_fields import UnknownFieldSet

from . import _bulk, _overflow, _units, _varints
from ._columns import INT64, Array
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
_Result = TypeVar("_Result")


def decode(batch: bytes, requests: Sequence[Request]) -> list[Solution | SolveError]:
    return in_any_form(batch, lambda regular: _answers(regular, requests))


def in_any_form(batch: bytes, read: Callable[[bytes], _Result]) -> _Result:
    """Calls a reader that knows only the form which servers write, and else raises `Irregular`."""
    try:
        try:
            return read(batch)
        except _bulk.Irregular:
            # The ordinary parser reads every form, and writes the regular one.
            message = solver_pb2.SolveBatchResponse.FromString(batch)
            message.DiscardUnknownFields()
            return read(message.SerializeToString())
    except SolveError:
        raise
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
    try:
        return _solution(getattr(response, outcome), response.id, request)
    except SolveError as error:
        return error


def _solution(message: Any, id: str, request: Request) -> Solution:
    total, unplaced = message.total_distance, message.unplaced
    if request.doubles is not None and _overflow.is_too_coarse(request, total, unplaced):
        raise _overflow.too_coarse()
    # Most figures need no conversion, and small problems would feel each further step.
    if request.per_weight or request.line.is_recoded:
        total, unplaced = _units.total(request, total), _units.amount(request, unplaced)
    solution = Solution(total, unplaced, None, id, None, None)
    if request.has_rules:
        if not message.HasField("longest_distance"):
            raise _ignored_rules()
        solution.longest_distance = _units.distance(request, message.longest_distance)
    if message.HasField("total_cost"):
        solution.total_cost = _units.cost(request, message.total_cost)
    if message.HasField("plan"):
        _add_plan(solution, message.plan, request)
    if message.HasField("certificate"):
        solution._certificate = _certificate(message.certificate, request)
    return solution


def _packed(message: Any, *fields: str) -> list[bytes]:
    # An array may have come one number at a time, which protobuf allows and `_Batch` misses.
    if len(UnknownFieldSet(message)):
        raise _bulk.Irregular
    return [b"".join(getattr(message, field)) for field in fields]


def _add_plan(solution: Solution, message: Any, request: Request) -> None:
    line, mouse_counts = request.line, request.fields.get("mouse_counts")
    holes, counts = map(_varints.decode, _packed(message, "holes", "counts"))
    # The rows are sorted by mouse, so if each entry has just one, its indices need no reading.
    is_one_each = mouse_counts is None and len(holes) == len(line.mice)
    if is_one_each:
        mice = np.arange(len(holes), dtype=np.int64)
    else:
        mice = _varints.decode(*_packed(message, "mice"))
    if not len(mice) == len(holes) == len(counts):
        raise ValueError("the arrays of its plan differ in length")
    walks = line.holes.take(holes)
    walks -= line.mice if is_one_each else line.mice.take(mice)
    distances = _units.distance(request, np.abs(walks, out=walks))
    if request.per_weight is None:
        solution._plan = Plan(mice, holes, counts, distances)
    else:
        solution._plan = Plan(mice, holes, None, distances, _units.amount(request, counts))
    solution._unplaced_mice = _with_rest(mice, counts, mouse_counts, len(line.mice))
    solution._unused_holes = _with_rest(
        holes, counts, request.fields.get("capacities"), len(line.holes)
    )


def _with_rest(entries: Array, counts: Array, amounts: Array | None, length: int) -> Array:
    """The entries of one side whose amounts the plan does not use up. None stands for 1 each."""
    if amounts is not None:
        # The sums are doubles, but exact, because a problem has at most 10¹⁵ mice.
        return np.flatnonzero(np.bincount(entries, counts, length) < amounts)
    if len(entries) == length:
        return np.empty(0, np.int64)
    has_rest = np.ones(length, bool)
    has_rest[entries] = False
    return has_rest.nonzero()[0]


def _certificate(message: Any, request: Request) -> Certificate:
    of_mice, of_holes = (
        _units.price(request, np.frombuffer(it, request.sides[0].dtype).copy())
        for it in _packed(message, "mouse_potentials", "hole_potentials")
    )
    crowds = map(_varints.decode, _packed(message, "crowd", "longest_crowd", "one_each_crowd"))
    proof = Certificate(of_mice, of_holes, *crowds)
    if message.HasField("penalty"):
        proof.penalty = _units.price(request, message.penalty)
    return proof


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
        remedy = "use a coarser unit" if request.line.steps is None else "round"
        if request.line.times is None and request.sides[0].dtype == INT64:
            remedy += ", or pass floats"
        advice = f"; {remedy}" if code == "OVERFLOW" else ""
        return SolveError((error.message or "the server sent no outcome") + advice, code)
    if error.unfilled:
        return Infeasible(_hole_crowd(error, request), error.shortfall, error.unfilled)
    if error.least_placed:
        return Infeasible(error.message, error.shortfall)
    # A server that ignored the rules sends no crowd, and its shortfall could be too small.
    if request.has_rules and not error.HasField("crowd"):
        return _ignored_rules()
    cause, remedy = error.message, "allow_partial=True places the most"
    if "penalties" in request.fields or request.options.keys() & ("allow_partial", "max_placed"):
        remedy = "least_counts holds even where mice may stay out"
    is_recoded = request.groups is not None or request.line.is_recoded
    if request.has_rules and (is_recoded or request.per_weight is not None):
        cause = _crowd(error, request)
    elif request.per_weight is not None:
        cause = f"the mice outweigh the holes by {_units.amount(request, error.shortfall):.12g}"
        remedy += ", and normalize=True makes the sides equal"
    return Infeasible(f"{cause}; {remedy}", _units.amount(request, error.shortfall))


def _crowd(error: Any, request: Request) -> str:
    """Describes the crowd in the caller's positions and labels, which the server has not seen."""
    crowd = error.crowd
    stretch = _stretch(request, "mice", crowd.first_mouse, crowd.last_mouse)
    counts = error.shortfall, crowd.mice, crowd.places
    if request.per_weight is None:
        out, mice, places = _mice(counts[0]), _mice(counts[1]), _places(counts[2])
    else:
        out, mice, places = (f"a weight of {_units.amount(request, it):.15g}" for it in counts)
    return f"{out} cannot be placed: {mice} {stretch} can reach {places}"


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
