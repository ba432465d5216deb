"""The client."""

import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from . import _request, _response
from ._channel import Channel, File
from ._errors import CallError, InvalidArgument, SolveError
from ._problem import Direction, Labels, Limit, Positions, Problem
from ._request import Request
from ._server import PrivateServer
from ._solution import Solution

#: A batch is sent when it reaches one of these.
_BATCH_PROBLEMS, _BATCH_BYTES, _BATCH_SECONDS = 1000, 1 << 20, 0.05

#: Enough to keep the server busy while Python prepares the next.
_BATCHES_UNDER_WAY = 3

#: A problem that could not be sent keeps its place, as its error.
_Batch: TypeAlias = list[Request | SolveError]


class Client:
    """A connection to a server, which threads may share.

    With no `address` it starts a private `mousehole serve`, which ends with the client. TLS is
    used if the address starts with "https://", or a PEM file is given. `timeout` is in seconds
    for each call, and `retries` counts further calls to a server that is unavailable.
    """

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str | None = None,
        tls_ca: File = None,
        tls_cert: File = None,
        tls_key: File = None,
        timeout: float | None = 600,
        retries: int = 5,
    ) -> None:
        pem_files, self._server = (tls_ca, tls_cert, tls_key), None
        if address is None:
            if token is not None or any(pem_files):
                raise ValueError("a token or TLS files need the address of their server")
            self._server = PrivateServer()
            address, token = self._server.address, self._server.token
        self._channel = Channel(address, token, pem_files, timeout, retries)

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
        under_way: deque[tuple[_Batch, Any]] = deque()
        batches, failure = _batches(problems), None
        try:
            while True:
                try:
                    batch = next(batches, None)
                except Exception as error:  # noqa: BLE001
                    # The caller's own, raised below once it has the answers so far.
                    batch, failure = None, error
                if batch is not None:
                    under_way.append((batch, self._channel.start(_join(batch))))
                while under_way and (
                    batch is None or len(under_way) >= _BATCHES_UNDER_WAY or under_way[0][1].done()
                ):
                    yield from self._in_order(*under_way.popleft())
                if failure is not None:
                    raise failure
                if batch is None:
                    return
        finally:
            for _, call in under_way:
                call.cancel()

    def _in_order(self, batch: _Batch, started: Any) -> list[Solution | SolveError]:
        answers = iter(self._answer([it for it in batch if isinstance(it, Request)], started))
        return [next(answers) if isinstance(it, Request) else it for it in batch]

    def _answer(self, requests: list[Request], started: Any = None) -> list[Solution | SolveError]:
        try:
            return _response.decode(self._channel.finish(_join(requests), started), requests)
        except CallError as error:
            if error.code != "RESOURCE_EXHAUSTED" or not requests:
                raise
            if len(requests) == 1:
                return [SolveError(str(error), "TOO_LARGE")]
        # The server's limits may be lower than a batch of ours.
        half = len(requests) // 2
        return self._answer(requests[:half]) + self._answer(requests[half:])

    def close(self) -> None:
        self._channel.close()
        if self._server is not None:
            self._server.stop()

    def __enter__(self) -> "Client":  # noqa: PYI034 (Python 3.10 has no Self)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _join(batch: Iterable[Request | SolveError]) -> bytes:
    return b"".join([it.batch for it in batch if isinstance(it, Request)])


def _batches(problems: Iterable[Problem]) -> Iterator[_Batch]:
    """The first are small, so that the first answers come soon."""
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
