"""Calls of SolveBatch. Solving has no side effects, so a call that fails can be made again."""

import itertools
import math
import random
import re
import time
from typing import Any, NamedTuple

import grpc

from ._channel import Channel
from ._errors import CallError
from ._forks import gate
from ._server import PrivateServer

_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 5.0

#: A timeout above this, three years, counts as none. gRPC's clock overflows on a far deadline,
#: which then expires at once.
_LONGEST_TIMEOUT = 10**8

#: The trailer in which a server names its reason for refusing a call.
_REFUSAL = "mousehole-refusal"

#: Finds the reason in the error's message where the trailer is missing: servers before version
#: 0.1.2 do not send it, and neither does a gRPC proxy.
_REFUSALS_BY_WORDING = {
    "batch_size": "--max-batch|solving the batch|limit of 2 GiB",
    "request_size": "--max-request-size|larger than max",
    "connections": "--max-connections",
    "calls": "the server has its limit",
}

#: A generator of our own, so that a failed call does not change the user's seeded random numbers.
_random = random.SystemRandom()


class TooLarge(Exception):
    """The server refused a call for its size, so sending it again would not help."""


class Started(NamedTuple):
    batch: bytes
    channel: Channel
    future: Any

    def cancel(self) -> None:
        with gate.entered(to_end_calls=True):
            self.future.cancel()


class Caller:
    def __init__(
        self, server: Channel | PrivateServer, timeout: float | None, retries: int
    ) -> None:
        if timeout is not None and math.isnan(timeout):
            raise ValueError("timeout is nan, not a number of seconds or None")
        self._timeout = None if timeout is None or timeout > _LONGEST_TIMEOUT else timeout
        self._server, self._retries = server, retries

    def start(self, batch: bytes) -> Started:
        """Makes the first try in the background. Pass the result to `finish`."""
        channel = self._channel()
        return Started(batch, channel, channel.start(batch, self._timeout))

    def finish(self, call: bytes | Started) -> bytes:
        """The response to a batch, or to a call that `start` has made.

        While the server is away or busy, it tries again after growing pauses.
        """
        batch, started = (call.batch, call) if isinstance(call, Started) else (call, None)
        pause, has_lost_server = _FIRST_PAUSE, False
        for attempt in itertools.count():
            channel = started.channel if started else self._channel(has_lost_server)
            try:
                if started:
                    return bytes(started.future.result())
                return channel.call(batch, self._timeout)
            except grpc.RpcError as error:
                code, refusal = error.code().name, _refusal(error)
                message = f"{channel.address}: {code}: {error.details() or ''}"
            # A batch is one message, so the limit on a request's size applies to it as a whole.
            if refusal in ("batch_size", "request_size"):
                raise TooLarge(message)
            has_lost_server = code == "UNAVAILABLE"
            if not (has_lost_server or code == "RESOURCE_EXHAUSTED") or attempt >= self._retries:
                break
            # Clients that were refused together should not come back together.
            due = time.monotonic() + pause * _random.uniform(1, 1.25)
            if refusal == "connections":
                channel.reconnect()
            elif has_lost_server:
                self._channel(has_lost_server).wait_for_connection(pause)
            time.sleep(max(due - time.monotonic(), 0))
            pause, started = min(2 * pause, _LONGEST_PAUSE), None
        raise CallError(message, "UNAVAILABLE" if refusal in ("calls", "connections") else code)

    def _channel(self, has_lost_server: bool = False) -> Channel:
        if isinstance(self._server, Channel):
            return self._server
        return self._server.channel(has_lost_server)


def _refusal(error: Any) -> str | None:
    if error.code() != grpc.StatusCode.RESOURCE_EXHAUSTED:
        return None
    if reason := dict(error.trailing_metadata() or ()).get(_REFUSAL):
        return str(reason)
    for reason, wording in _REFUSALS_BY_WORDING.items():
        if re.search(wording, error.details() or ""):
            return reason
    return None
