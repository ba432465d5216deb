"""Many problems of one size, as the rows of two arrays: their requests and their solutions."""

import re
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from . import _bulk, _columns, _overflow, _positions, _request, _response, _units, _varints
from ._columns import INT64, Array
from ._errors import InvalidArgument, SolveError
from ._problem import Problem
from ._request import Request
from ._solution import RowSolutions
from ._wire import Schema
from .v1 import solver_pb2

#: A batch has at most this many rows and, unless it is a single row, this many bytes.
_BATCH_ROWS, _BATCH_BYTES = 10_000, 1 << 20

_LISTS = (list, tuple, range)

_BATCH, _RESPONSE = Schema(solver_pb2.SolveBatchResponse), Schema(solver_pb2.SolveResponse)
_SOLUTIONS = {
    "solution": Schema(solver_pb2.Solution),
    "real_solution": Schema(solver_pb2.RealSolution),
}
_PLAN = Schema(solver_pb2.Plan)


class Figures(NamedTuple):
    """The solutions of some rows, in the server's units."""

    total_distance: Array
    total_cost: Array
    longest_distance: Array
    unplaced: Array
    #: Without a plan, it has no columns.
    holes: Array


def read(problem: Problem) -> Request:
    """One request whose positions have a row for each problem."""
    for field in fields(problem)[2:]:
        value = getattr(problem, field.name)
        if isinstance(value, _LISTS) or np.ndim(value):
            raise InvalidArgument(f"for solve_rows, {field.name} must be one value for all entries")
    if problem.plan and (problem.mouse_counts is not None or problem.normalize):
        name = "normalize" if problem.normalize else "mouse_counts"
        raise InvalidArgument(
            f"plan=True gives each mouse one hole, so it does not combine with {name}; "
            "use solve_many"
        )
    mice, holes = _flat("mice", problem.mice), _flat("holes", problem.holes)
    if mice.rows != holes.rows:
        raise InvalidArgument(f"mice has {mice.rows} rows, but holes has {holes.rows}")
    try:
        line = _positions.line(mice.values, holes.values)
        request = _request.read(problem, line, (mice.width, holes.width))
    except InvalidArgument as error:
        if not (found := re.match(r"(mice|holes)\[(\d+)\]", str(error))):
            raise
        row, at = divmod(int(found[2]), (mice if found[1] == "mice" else holes).width)
        raise InvalidArgument(f"row {row}: {found[1]}[{at}]{str(error)[found.end() :]}") from None
    request.line = request.line._replace(
        mice=request.line.mice.reshape(mice.rows, mice.width),
        holes=request.line.holes.reshape(holes.rows, holes.width),
    )
    return request


class _Flat(NamedTuple):
    values: Any
    rows: int
    width: int


def _flat(name: str, given: Any) -> _Flat:
    """The rows as one long list, so that they are read with the same care as any positions."""
    if _columns.of_table(given) is not None:
        raise InvalidArgument(f"{name} is a table, whose columns may differ in type; pass an array")
    if isinstance(given, list | tuple):
        for at, row in enumerate(given):
            if not (isinstance(row, _LISTS) or (isinstance(row, np.ndarray) and row.ndim == 1)):
                found = f"its row {at} is a {type(row).__name__}, not a list or a flat array"
                raise InvalidArgument(f"{name} must have two dimensions, but {found}")
            _columns.check_length(f"row {at} of {name}", len(row), "row 0", len(given[0]))
        return _Flat([it for row in given for it in row], len(given), len(given[0]) if given else 0)
    array = given if np.ma.isMaskedArray(given) else np.asarray(given)
    if array.ndim != 2:
        raise InvalidArgument(f"{name} must have two dimensions, but has the shape {array.shape}")
    return _Flat(array.ravel(), *array.shape)


def batches(request: Request) -> Iterator[range]:
    count = len(request.line.mice)
    size = sum(map(len, _request.frame(request))) + 8 * sum(it.shape[1] for it in request.sides)
    step = max(1, min(_BATCH_ROWS, _BATCH_BYTES // size))
    return (range(start, min(start + step, count)) for start in range(0, count, step))


def encode(request: Request, rows: range) -> bytes:
    """All rows have the same bytes around their positions, so the batch is a plain matrix."""
    start, middle, end = (
        np.broadcast_to(np.frombuffer(it, np.uint8), (len(rows), len(it)))
        for it in _request.frame(request)
    )
    mice, holes = (it[rows.start : rows.stop].view(np.uint8) for it in request.sides)
    return np.hstack([start, mice, middle, holes, end]).tobytes()


def decode(batch: bytes, request: Request, rows: range) -> Figures:
    """Raises the error of the first row that has one."""
    return _response.in_any_form(batch, lambda regular: _figures(regular, request, rows))


def _figures(batch: bytes, request: Request, rows: range) -> Figures:
    raw = np.frombuffer(batch, np.uint8)
    messages = _bulk.repeated(raw, _BATCH.keys["responses"], len(rows))
    responses = _bulk.fields(raw, messages, _RESPONSE)
    outcome = "solution" if request.sides[0].dtype == INT64 else "real_solution"
    solutions = _bulk.fields(raw, responses.spans[outcome], _SOLUTIONS[outcome])
    total, cost, longest, unplaced = (solutions.numbers[name] for name in Figures._fields[:4])
    has_failed = ~solutions.is_set["longest_distance" if request.has_rules else "total_distance"]
    if request.doubles is not None:
        part = _part(request, slice(rows.start, rows.stop))
        has_failed |= _overflow.is_too_coarse(part, total, unplaced)
    if has_failed.any():
        at = int(has_failed.argmax())
        response = batch[messages.ends[at - 1] if at else 0 : messages.ends[at]]
        [error] = _response.decode(response, [_part(request, rows[at])])
        if not isinstance(error, SolveError):
            raise ValueError(f"row {rows[at]} has no total")
        raise in_row(error, rows[at])
    holes = np.empty((len(rows), 0), INT64)
    if "want_plan" in request.options:
        plans = _bulk.fields(raw, solutions.spans["plan"], _PLAN)
        holes = _holes(raw, plans, unplaced, request.line.mice.shape[1])
    return Figures(total, cost, longest, unplaced, holes)


def _holes(raw: Array, plans: _bulk.Fields, unplaced: Array, width: int) -> Array:
    """Each mouse's hole, or -1. A plan has one row for each mouse that is placed, in order."""
    chosen = _varints.decode(_bulk.joined(raw, plans.spans["holes"]))
    if not unplaced.any():
        return chosen.reshape(len(unplaced), width)
    mice = _varints.decode(_bulk.joined(raw, plans.spans["mice"]))
    holes = np.full((len(unplaced), width), -1, INT64)
    holes[np.arange(len(unplaced)).repeat(width - unplaced), mice] = chosen
    return holes


def _part(request: Request, rows: int | slice) -> Request:
    line = request.line
    return replace(request, line=line._replace(mice=line.mice[rows], holes=line.holes[rows]))


def in_row(error: SolveError, row: int) -> SolveError:
    """Adds the row to the error's message."""
    error.args = (f"row {row}: {error}",)
    return error


def solutions(request: Request, parts: list[Figures]) -> RowSolutions:
    width = request.line.mice.shape[1]
    if not parts:
        none = np.empty(0, request.line.mice.dtype)
        parts = [Figures(none, none, none, np.empty(0, INT64), np.empty((0, width), INT64))]
    total, cost, longest, unplaced, holes = map(np.concatenate, zip(*parts, strict=True))
    has_cost = "squared" in request.options or request.fields.keys() & ("hole_costs", "penalties")
    return RowSolutions(
        _units.total(request, total),
        _units.cost(request, cost) if has_cost else None,
        _units.distance(request, longest) if request.has_rules else None,
        _units.amount(request, unplaced),
        holes if "want_plan" in request.options else None,
    )
