"""Calls of SolveBatch, with the settings that a stock gRPC channel lacks."""

import json
import os
import time
from pathlib import Path
from typing import Any, TypeAlias

import grpc

from ._errors import CallError

File: TypeAlias = "str | os.PathLike[str] | None"

_OPTIONS: list[tuple[str, Any]] = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.service_config", json.dumps({"loadBalancingConfig": [{"round_robin": {}}]})),
]


class Channel:
    def __init__(
        self,
        address: str,
        token: str | None,
        pem_files: tuple[File, File, File],
        timeout: float | None,
        retries: int,
    ) -> None:
        target = address.removeprefix("http://").removeprefix("https://").rstrip("/")
        options = list(_OPTIONS)
        if target.startswith(("ipv4:", "ipv6:")):
            # The whole list would be no valid authority.
            options.append(("grpc.default_authority", target[5:].split(",")[0]))
        if target.startswith(("127.", "ipv4:127.", "localhost:", "[::1]")):
            options.append(("grpc.enable_http_proxy", 0))
        authority, chain, key = (it and Path(it).read_bytes() for it in pem_files)
        if bool(chain) != bool(key):
            raise ValueError("give both tls_cert and tls_key, or neither")
        if address.startswith("https://") or any(it is not None for it in pem_files):
            if address.startswith("http://"):
                raise ValueError(f"TLS files are given, but {address} is not https")
            trust = grpc.ssl_channel_credentials(authority or None, key or None, chain or None)
            self._channel = grpc.secure_channel(target, trust, options)
        else:
            self._channel = grpc.insecure_channel(target, options)
        self._method: Any = self._channel.unary_unary("/mousehole.v1.SolverService/SolveBatch")
        self._metadata = (("authorization", f"Bearer {token.strip()}"),) if token else ()
        self._address, self._timeout, self._retries = address, timeout, retries

    def start(self, batch: bytes) -> Any:
        """A future for `finish`."""
        return self._method.future(batch, self._timeout, self._metadata)

    def finish(self, batch: bytes, started: Any = None) -> bytes:
        """Sends the batch again while the server is unavailable, since solving has no side effects."""
        attempt = 0
        while True:
            try:
                if started is not None and attempt == 0:
                    return bytes(started.result())
                return bytes(self._method(batch, self._timeout, self._metadata))
            except grpc.RpcError as error:
                code, details = error.code().name, error.details() or ""
                # The status alone does not tell a full server from a batch that is too large.
                if code == "RESOURCE_EXHAUSTED" and "the server has its limit" in details:
                    code = "UNAVAILABLE"
                if code != "UNAVAILABLE" or attempt >= self._retries:
                    raise CallError(f"{self._address}: {code}: {details}", code) from None
            time.sleep(min(0.1 * 2**attempt, 5))
            attempt += 1

    def close(self) -> None:
        self._channel.close()
