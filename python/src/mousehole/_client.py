"""The client."""

import inspect
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import fields
from functools import partial
from typing import Any, TypeAlias, TypeVar

from numpy.typing import ArrayLike

from . import _overflow, _request, _response, _rows
from ._calls import Caller, Started, TooLarge
from ._channel import Channel
from ._errors import InvalidArgument, SolveError
from ._problem import Costs, Direction, Labels, Limit, Number, Positions, Problem, Weights
from ._request import Request
from ._server import PrivateServer
from ._solution import RowSolutions, Solution
from ._tls import File

TIMEOUT, RETRIES = 600, 5

#: A batch is sent when it reaches one of these.
_BATCH_PROBLEMS, _BATCH_BYTES, _BATCH_SECONDS = 1000, 1 << 20, 0.05

#: This many batches keep the server busy while Python prepares the next one.
_BATCHES_UNDER_WAY = 3

#: A problem that could not be encoded stays in the batch as its error, to keep the order.
_Batch: TypeAlias = list[Request | SolveError]

_KEYWORDS = {it.name for it in fields(Problem)}

_Part = TypeVar("_Part")
_Method = TypeVar("_Method", bound=Callable[..., Any])


def _with_plain_help(method: _Method) -> _Method:
    """Leaves the types out of the signature that `help` shows, where they would fill pages."""
    parameters = inspect.signature(method).parameters.values()
    plain = inspect.Signature([it.replace(annotation=it.empty) for it in parameters])
    method.__signature__ = plain  # type: ignore[attr-defined]
    return method


class Client:
    """A connection to a server, which threads may share.

    With no `address` it starts a private `mousehole serve`, which ends with the client. TLS is
    used if the address starts with "https://", or a PEM file is given. `timeout` is in seconds
    for each call, and `retries` counts further calls to a server that is away or busy.
    """

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str | None = None,
        tls_ca: File = None,
        tls_cert: File = None,
        tls_key: File = None,
        timeout: float | None = TIMEOUT,
        retries: int = RETRIES,
    ) -> None:
        pem_files = (tls_ca, tls_cert, tls_key)
        self._server: Channel | PrivateServer
        if address is not None:
            self._server = Channel(address, token, pem_files)
        elif token is not None or any(pem_files):
            raise ValueError("a token or TLS files need the address of their server")
        else:
            self._server = PrivateServer()
            # A program that is missing or cannot start is reported now, not at the first call.
            self._server.channel()
        self._caller = Caller(self._server, timeout, retries)

    @_with_plain_help
    def solve(
        self,
        mice: Positions,
        holes: Positions,
        capacities: ArrayLike | None = None,
        *,
        mouse_counts: ArrayLike | None = None,
        max_distance: "Limit | None" = None,
        direction: Direction | None = None,
        mouse_groups: Labels | None = None,
        hole_groups: Labels | None = None,
        minimize_longest: bool = False,
        allow_partial: bool = False,
        plan: bool = False,
        certificate: bool = False,
        id: str = "",
        min_offset: "Limit | None" = None,
        max_offset: "Limit | None" = None,
        max_relative_distance: "Number | None" = None,
        least_loads: ArrayLike | None = None,
        hole_costs: "Costs | None" = None,
        penalties: "Costs | None" = None,
        one_each_first: bool = False,
        mouse_weights: "Weights | None" = None,
        hole_weights: "Weights | None" = None,
        normalize: bool = False,
        squared: bool = False,
        max_placed: "Number | None" = None,
        least_counts: ArrayLike | None = None,
    ) -> Solution:
        """Puts each mouse in a hole at the least total distance, or raises a `SolveError`.

        Amounts and costs take one value for each entry, or one for all. For times, a distance or
        a cost is a duration, or a span such as "5s".

        Positions and amounts:
            mice, holes: Numbers or times, in a list or a column.
            capacities: How many mice each hole takes: 1 unless given, and `math.inf` for any.
            mouse_counts: How many mice stand at each entry: 1 unless given.
            mouse_weights, hole_weights: Amounts that need not be whole, in place of those two.
            normalize: Scales each side's amounts to a sum of 1, for a Wasserstein distance.
            least_loads: How many mice each hole must take.
            least_counts: How many places each entry of mice must get.

        Which pairs are allowed:
            max_distance: No mouse walks farther.
            max_relative_distance: No mouse walks farther than this ratio of its own position.
            min_offset, max_offset: Bounds on hole - mouse, of any sign.
            direction: "up" or "down", for only the holes on that side of a mouse.
            mouse_groups, hole_groups: A label for each entry. Only equal labels are paired.

        What is best:
            allow_partial: If not all mice can be placed, places the most instead of failing.
            max_placed: Places the most mice, or the most weight, up to this number.
            one_each_first: With `allow_partial`, gives a place to as many entries as possible.
            minimize_longest: Makes the longest walk shortest, and only then the total.
            squared: A walk costs the square of its length. `total_cost` is their sum.
            hole_costs: Added to `total_cost` for each mouse that the hole takes.
            penalties: A mouse may stay out, at this cost.

        What the `Solution` holds beside its totals:
            plan: Who goes where, as `plan`, `unplaced_mice` and `unused_holes`.
            certificate: The proof that the plan is optimal.
            id: Any text, which comes back as `id`.
        """
        [answer] = self._answer([_request.of(_problem(locals()))])
        if isinstance(answer, SolveError):
            raise answer
        return answer

    @_with_plain_help
    def solve_many(
        self, problems: Iterable[Problem]
    ) -> Generator[Solution | SolveError, None, None]:
        """Yields each problem's solution or error, in order. Only a `CallError` is raised.

        It draws problems as they are needed, at most a few thousand ahead of their answers.
        """
        with closing(self._started(_batches(problems), _join)) as calls:
            for batch, started in calls:
                yield from self._in_order(batch, started)

    @_with_plain_help
    def solve_rows(
        self,
        mice: Positions,
        holes: Positions,
        capacities: "Number | None" = None,
        *,
        mouse_counts: int | None = None,
        normalize: bool = False,
        least_loads: int | None = None,
        least_counts: int | None = None,
        max_distance: "Limit | None" = None,
        max_relative_distance: "Number | None" = None,
        min_offset: "Limit | None" = None,
        max_offset: "Limit | None" = None,
        direction: Direction | None = None,
        allow_partial: bool = False,
        max_placed: "Number | None" = None,
        one_each_first: bool = False,
        minimize_longest: bool = False,
        squared: bool = False,
        hole_costs: "Limit | None" = None,
        penalties: "Limit | None" = None,
        plan: bool = False,
    ) -> RowSolutions:
        """Solves row k of `mice` against row k of `holes`, for two arrays of two dimensions.

        The keywords are those of `solve`, each with one value for all rows and entries. With
        `plan`, the answer's `holes` has each mouse's hole, or -1. If any row has no solution, the
        error of the first such row is raised.
        """
        request = _rows.read(_problem(locals()))
        try:
            return self._answer_rows(request)
        except SolveError as error:
            if (again := _overflow.in_doubles(request, error)) is None:
                raise
        return self._answer_rows(again)

    def _started(
        self, parts: Iterator[_Part], encode: Callable[[_Part], bytes]
    ) -> Generator[tuple[_Part, Started], None, None]:
        """Yields each part with its call, in order, and starts the next few calls meanwhile."""
        under_way: deque[tuple[_Part, Started]] = deque()
        failure = None
        try:
            while True:
                try:
                    part = next(parts, None)
                except Exception as error:  # noqa: BLE001
                    # The caller's iterable has failed. The error is raised below, after the answers
                    # so far.
                    part, failure = None, error
                if part is not None:
                    under_way.append((part, self._caller.start(encode(part))))
                while under_way and (
                    part is None
                    or len(under_way) >= _BATCHES_UNDER_WAY
                    or under_way[0][1].future.done()
                ):
                    yield under_way.popleft()
                if failure is not None:
                    raise failure
                if part is None:
                    return
        finally:
            for _, started in under_way:
                started.cancel()

    def _in_order(self, batch: _Batch, started: Started) -> list[Solution | SolveError]:
        answers = iter(self._answer([it for it in batch if isinstance(it, Request)], started))
        return [next(answers) if isinstance(it, Request) else it for it in batch]

    def _answer(
        self, requests: list[Request], started: Started | None = None
    ) -> list[Solution | SolveError]:
        try:
            answers = _response.decode(self._caller.finish(started or _join(requests)), requests)
        except TooLarge as refusal:
            if len(requests) <= 1:
                return [SolveError(str(refusal), "TOO_LARGE") for _ in requests]
            # The batch is over one of the server's limits, so send it in two halves.
            half = len(requests) // 2
            return self._answer(requests[:half]) + self._answer(requests[half:])
        again = {
            at: request
            for at, request in enumerate(map(_overflow.in_doubles, requests, answers))
            if request is not None
        }
        if again:
            for at, answer in zip(again, self._answer(list(again.values())), strict=True):
                answers[at] = answer
        return answers

    def _answer_rows(self, request: Request) -> RowSolutions:
        calls = self._started(_rows.batches(request), partial(_rows.encode, request))
        with closing(calls):
            parts = [it for rows, started in calls for it in self._figures(request, rows, started)]
        return _rows.solutions(request, parts)

    def _figures(
        self, request: Request, rows: range, started: Started | None = None
    ) -> list[_rows.Figures]:
        try:
            response = self._caller.finish(started or _rows.encode(request, rows))
        except TooLarge as refusal:
            if len(rows) == 1:
                raise _rows.in_row(SolveError(str(refusal), "TOO_LARGE"), rows[0]) from None
        else:
            return [_rows.decode(response, request, rows)]
        half = len(rows) // 2
        return self._figures(request, rows[:half]) + self._figures(request, rows[half:])

    def close(self) -> None:
        self._server.close()

    def __enter__(self) -> "Client":  # noqa: PYI034 (Python 3.10 has no Self)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _problem(arguments: dict[str, Any]) -> Problem:
    """The problem that a method's local variables describe."""
    return Problem(**{name: arguments[name] for name in _KEYWORDS & arguments.keys()})


def _join(batch: Iterable[Request | SolveError]) -> bytes:
    return b"".join([it.batch or _request.encode(it) for it in batch if isinstance(it, Request)])


def _batches(problems: Iterable[Problem]) -> Iterator[_Batch]:
    """Groups the problems into batches. The first batches are small, so that answers come soon."""
    batch: _Batch = []
    most, size, due = 1, 0, time.monotonic() + _BATCH_SECONDS
    try:
        for problem in problems:
            if not isinstance(problem, Problem):
                raise TypeError(f"expected a mousehole.Problem, but got {type(problem).__name__}")
            try:
                request = _request.of(problem)
                _request.detach(request)
                batch.append(request)
                size += len(request.batch)
            except InvalidArgument as error:
                batch.append(error)
            if len(batch) >= most or size >= _BATCH_BYTES or time.monotonic() >= due:
                yield batch
                batch, most, size = [], min(4 * most, _BATCH_PROBLEMS), 0
                due = time.monotonic() + _BATCH_SECONDS
    except Exception:
        yield batch
        raise
    if batch:
        yield batch
