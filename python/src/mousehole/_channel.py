"""A connection to one address, with the settings that a stock gRPC channel lacks."""

import contextlib
import json
import os
import threading
from typing import Any
from urllib.parse import quote

import grpc

from . import _tls
from ._forks import gate

#: During a call, a server that is silent for this long gets a ping, and as long again to answer.
_KEEPALIVE_MILLISECONDS = 10_000

_SOLVE_BATCH = "/mousehole.v1.SolverService/SolveBatch"
_HEALTH_CHECK = "/grpc.health.v1.Health/Check"


class Channel:
    """Each process connects on its own, so that a forked child shares no socket with its parent."""

    def __init__(
        self,
        address: str,
        token: str | None,
        pem_files: tuple[_tls.File, _tls.File, _tls.File] = (None, None, None),
    ) -> None:
        self.address = address
        self._credentials = None
        if address.startswith("https://") or any(it is not None for it in pem_files):
            if address.startswith("http://"):
                raise ValueError(f"TLS files are given, but {address} is not https")
            self._credentials = _tls.credentials(*pem_files)
        self._metadata = (("authorization", f"Bearer {token.strip()}"),) if token else ()
        self._lock, self._is_closed = threading.Lock(), False
        #: The gRPC channel and its SolveBatch method, by process id. A forked child keeps its
        #: parent's channel, but never uses it.
        self._by_process: dict[int, tuple[grpc.Channel, Any]] = {}

    def call(self, batch: bytes, timeout: float | None) -> bytes:
        with gate.entered():
            _, solve_batch = self._connect()
            return bytes(solve_batch(batch, timeout, self._metadata))

    def start(self, batch: bytes, timeout: float | None) -> Any:
        """Makes the call in the background, and gives its future."""
        with gate.entered():
            _, solve_batch = self._connect()
            future = solve_batch.future(batch, timeout, self._metadata)
            gate.keep_inside(future)
            return future

    def wait_for_connection(self, seconds: float) -> None:
        """Waits in a health check, because older grpcio reconnects only while a call waits."""
        with gate.entered(), contextlib.suppress(grpc.RpcError):
            channel, _ = self._connect()
            check: Any = channel.unary_unary(_HEALTH_CHECK)
            check(b"", seconds, wait_for_ready=True)

    def reconnect(self) -> None:
        """The next call gets a new connection. The old one closes once its calls are over."""
        with gate.entered(), self._lock:
            self._by_process.pop(os.getpid(), None)

    def close(self) -> None:
        with gate.entered(to_end_calls=True), self._lock:
            self._is_closed = True
            if own := self._by_process.get(os.getpid()):
                own[0].close()

    def _connect(self) -> tuple[grpc.Channel, Any]:
        with self._lock:
            if self._is_closed:
                raise ValueError("the client is closed")
            if os.getpid() not in self._by_process:
                _keep_freed_memory()
                target, options = _target_and_options(self.address)
                if self._credentials is None:
                    channel = grpc.insecure_channel(target, options)
                else:
                    channel = grpc.secure_channel(target, self._credentials, options)
                self._by_process[os.getpid()] = channel, channel.unary_unary(_SOLVE_BATCH)
            return self._by_process[os.getpid()]


def _keep_freed_memory() -> None:
    """Lets glibc keep up to 64 MB of freed memory, and so saves a large call its page faults.

    A request and its response are each copied several times. glibc gives all of that back to the
    system after each call, unless it is less than twice the largest block, of up to 32 MiB, that
    was ever freed. So free such a block. It is never touched, and therefore costs nothing.
    """
    bytes(33_500_000)


def _target_and_options(address: str) -> tuple[str, list[tuple[str, Any]]]:
    options: dict[str, Any] = {
        "grpc.max_receive_message_length": -1,
        "grpc.initial_reconnect_backoff_ms": 100,
        "grpc.max_reconnect_backoff_ms": 1000,
        "grpc.service_config": json.dumps({"loadBalancingConfig": [{"round_robin": {}}]}),
        "grpc.keepalive_time_ms": _KEEPALIVE_MILLISECONDS,
        "grpc.keepalive_timeout_ms": _KEEPALIVE_MILLISECONDS,
        "grpc.http2.ping_timeout_ms": _KEEPALIVE_MILLISECONDS,
        # By default the pings stop after two, however long the call takes.
        "grpc.http2.max_pings_without_data": 0,
        # By default all channels to one address share a socket, even across a fork.
        "grpc.use_local_subchannel_pool": 1,
        # gRPC tunes its HTTP/2 window with pings that follow a call. After a fork, older versions
        # send the pings to whichever socket the child has opened since. So tuning is off, and the
        # window is large from the start.
        "grpc.http2.bdp_probe": 0,
        "grpc.http2.lookahead_bytes": 16 << 20,
        "grpc.http2.max_frame_size": 1 << 20,
    }
    target = address.removeprefix("http://").removeprefix("https://").rstrip("/")
    # Neither a path nor a list of addresses is a valid HTTP authority.
    if target.startswith(("unix:", "unix-abstract:")):
        options["grpc.default_authority"] = "localhost"
        scheme, name = target.split(":", 1)
        target = f"{scheme}:{quote(os.fsencode(name))}"
    elif target.startswith(("ipv4:", "ipv6:")):
        options["grpc.default_authority"] = target[5:].split(",")[0]
    if target.startswith(("127.", "ipv4:127.", "localhost:", "[::1]")):
        options["grpc.enable_http_proxy"] = 0
    return target, list(options.items())
