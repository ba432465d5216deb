"""The bytes of a batch's response to solutions and errors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from . import _varints
from ._errors import CallError, Infeasible, InvalidArgument, SolveError
from ._request import Request
from ._solution import Certificate, Plan, Solution
from .v1 import solver_pb2


def _batch_with_raw_arrays() -> Any:
    """SolveBatchResponse with `bytes` for each array, which NumPy reads far faster than a list."""
    schema = descriptor_pb2.FileDescriptorProto.FromString(solver_pb2.DESCRIPTOR.serialized_pb)
    for message in schema.message_type:
        for field in message.field:
            if field.label == field.LABEL_REPEATED and field.type != field.TYPE_MESSAGE:
                field.label, field.type = field.LABEL_OPTIONAL, field.TYPE_BYTES
    pool = descriptor_pool.DescriptorPool()
    pool.Add(schema)
    name = solver_pb2.SolveBatchResponse.DESCRIPTOR.full_name
    return message_factory.GetMessageClass(pool.FindMessageTypeByName(name))


_Batch = _batch_with_raw_arrays()


def decode(batch: bytes, requests: Sequence[Request]) -> list[Solution | SolveError]:
    responses = _Batch.FromString(batch).responses
    if len(responses) != len(requests):
        raise CallError(f"{len(requests)} requests got {len(responses)} responses", "INTERNAL")
    return list(map(_answer, responses, requests))


def _answer(response: Any, request: Request) -> Solution | SolveError:
    outcome = response.WhichOneof("outcome")
    if outcome == "error" or outcome is None:
        return _error(response.error, request)
    solution = getattr(response, outcome)
    total, longest, plan, proof = solution.total_distance, None, None, None
    if request.has_rules:
        if not solution.HasField("longest_distance"):
            return _ignored_rules()
        longest = solution.longest_distance
    distances = request.line.mice.dtype
    if request.line.times is not None:
        distances = np.dtype(request.line.times.str.replace("M", "m", 1))
        total, longest = (
            it if it is None else np.array(it, distances)[()] for it in (total, longest)
        )
    if solution.HasField("plan"):
        rows = solution.plan
        plan = Plan(*map(_varints.decode, (rows.mice, rows.holes, rows.counts)))
    if solution.HasField("certificate"):
        raw = solution.certificate
        proof = Certificate(
            np.frombuffer(raw.mouse_potentials, distances).copy(),
            np.frombuffer(raw.hole_potentials, distances).copy(),
            _varints.decode(raw.crowd),
            _varints.decode(raw.longest_crowd),
        )
    return Solution(total, solution.unplaced, longest, response.id, plan, proof)


def _ignored_rules() -> SolveError:
    return InvalidArgument("this server is too old to know the rules, and ignored them; upgrade it")


def _error(error: Any, request: Request) -> SolveError:
    if error.code == solver_pb2.ERROR_CODE_INVALID_ARGUMENT:
        return InvalidArgument(error.message)
    if error.code != solver_pb2.ERROR_CODE_INFEASIBLE:
        names = {number: name for name, number in solver_pb2.ErrorCode.items()}
        code = names.get(error.code, "UNSPECIFIED").removeprefix("ERROR_CODE_")
        advice = "; use a coarser unit" if code == "OVERFLOW" else ""
        return SolveError((error.message or "the server sent no outcome") + advice, code)
    # Without the rules, its shortfall could be too small.
    if request.has_rules and not error.HasField("crowd"):
        return _ignored_rules()
    is_recoded = request.groups is not None or request.line.times is not None
    cause = _crowd(error, request) if is_recoded and request.has_rules else error.message
    return Infeasible(f"{cause}; allow_partial=True places the most", error.shortfall)


def _crowd(error: Any, request: Request) -> str:
    """In the caller's own times and labels, which the server has not seen."""
    crowd, line = error.crowd, request.line
    mice = line.mice if line.times is None else line.mice.view(line.times)
    first, last = mice[crowd.first_mouse], mice[crowd.last_mouse]
    place = f"at {first}" if first == last else f"from {first} to {last}"
    if request.groups is not None:
        codes, labels = request.groups
        place += f" in group {labels[codes[crowd.first_mouse]]!r}"
    places = f"{crowd.places} place{'' if crowd.places == 1 else 's'}"
    return (
        f"{_mice(error.shortfall)} cannot be placed: {_mice(crowd.mice)} {place} can reach {places}"
    )


def _mice(count: int) -> str:
    return "1 mouse" if count == 1 else f"{count} mice"
