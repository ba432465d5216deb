"""The client."""

import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from typing import TypeAlias

from numpy.typing import ArrayLike

from . import _request, _response
from ._calls import Caller, Started, TooLarge
from ._channel import Channel
from ._errors import InvalidArgument, SolveError
from ._problem import Costs, Direction, Labels, Limit, Number, Positions, Problem
from ._request import Request
from ._server import PrivateServer
from ._solution import Solution
from ._tls import File

TIMEOUT, RETRIES = 600, 5

#: A batch is sent when it reaches one of these.
_BATCH_PROBLEMS, _BATCH_BYTES, _BATCH_SECONDS = 1000, 1 << 20, 0.05

#: This many batches keep the server busy while Python prepares the next one.
_BATCHES_UNDER_WAY = 3

#: A problem that could not be encoded stays in the batch as its error, to keep the order.
_Batch: TypeAlias = list[Request | SolveError]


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
    ) -> Solution:
        """Puts each mouse in a hole at the least total distance, or raises a `SolveError`."""
        problem = Problem(
            mice,
            holes,
            capacities,
            mouse_counts=mouse_counts,
            max_distance=max_distance,
            direction=direction,
            mouse_groups=mouse_groups,
            hole_groups=hole_groups,
            minimize_longest=minimize_longest,
            allow_partial=allow_partial,
            plan=plan,
            certificate=certificate,
            id=id,
            min_offset=min_offset,
            max_offset=max_offset,
            max_relative_distance=max_relative_distance,
            least_loads=least_loads,
            hole_costs=hole_costs,
            penalties=penalties,
            one_each_first=one_each_first,
        )
        [answer] = self._answer([_request.encode(problem)])
        if isinstance(answer, SolveError):
            raise answer
        return answer

    def solve_many(
        self, problems: Iterable[Problem]
    ) -> Generator[Solution | SolveError, None, None]:
        """Yields each problem's solution or error, in order. Only a `CallError` is raised.

        It draws problems as they are needed, at most a few thousand ahead of their answers.
        """
        under_way: deque[tuple[_Batch, Started]] = deque()
        batches, failure = _batches(problems), None
        try:
            while True:
                try:
                    batch = next(batches, None)
                except Exception as error:  # noqa: BLE001
                    # The caller's iterable has failed. The error is raised below, after the answers
                    # so far.
                    batch, failure = None, error
                if batch is not None:
                    under_way.append((batch, self._caller.start(_join(batch))))
                while under_way and (
                    batch is None
                    or len(under_way) >= _BATCHES_UNDER_WAY
                    or under_way[0][1].future.done()
                ):
                    yield from self._in_order(*under_way.popleft())
                if failure is not None:
                    raise failure
                if batch is None:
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
            return _response.decode(self._caller.finish(_join(requests), started), requests)
        except TooLarge as refusal:
            if len(requests) <= 1:
                return [SolveError(str(refusal), "TOO_LARGE") for _ in requests]
        # The batch is over one of the server's limits, so send it in two halves.
        half = len(requests) // 2
        return self._answer(requests[:half]) + self._answer(requests[half:])

    def close(self) -> None:
        self._server.close()

    def __enter__(self) -> "Client":  # noqa: PYI034 (Python 3.10 has no Self)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _join(batch: Iterable[Request | SolveError]) -> bytes:
    return b"".join([it.batch for it in batch if isinstance(it, Request)])


def _batches(problems: Iterable[Problem]) -> Iterator[_Batch]:
    """Groups the problems into batches. The first batches are small, so that answers come soon."""
    batch: _Batch = []
    most, size, due = 1, 0, time.monotonic() + _BATCH_SECONDS
    try:
        for problem in problems:
            if not isinstance(problem, Problem):
                raise TypeError(f"expected a mousehole.Problem, but got {type(problem).__name__}")
            try:
                request = _request.encode(problem)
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
