"""A `mousehole serve` that no other program can use."""

import os
import re
import secrets
import subprocess
import tempfile
import threading
import weakref
from pathlib import Path

from . import _program
from ._channel import Channel
from ._errors import CallError
from ._forks import gate

#: Settings that are meant for a public server. Limits such as MOUSEHOLE_MAX_POINTS do apply.
_NOT_INHERITED = ("MOUSEHOLE_TLS_", "MOUSEHOLE_METRICS_")


class PrivateServer:
    """Starts a server when a channel is first asked for, and again if the server has died."""

    def __init__(self) -> None:
        self.process: ServerProcess | None = None
        self._lock, self._is_closed = threading.Lock(), False

    @property
    def address(self) -> str:
        return self.channel().address

    def channel(self, has_lost_server: bool = False) -> Channel:
        with gate.entered(), self._lock:
            if self._is_closed:
                raise ValueError("the client is closed")
            # The old channel stays open, because other threads must see their calls fail on it.
            if self.process is None or self.process.has_died(has_lost_server):
                self.process = ServerProcess()
            return self.process.channel

    def close(self) -> None:
        with gate.entered(to_end_calls=True), self._lock:
            self._is_closed = True
            if self.process is not None:
                self.process.channel.close()
                self.process.stop()


class ServerProcess:
    """A running server. It ends when its standard input closes, so it never outlives Python."""

    def __init__(self) -> None:
        program = _program.find()
        self.token = secrets.token_urlsafe(32)
        flags = "serve --listen 127.0.0.1:0 --until-stdin-closes --log-level info --log-format json"
        with tempfile.TemporaryDirectory() as folder:
            token_file = Path(folder, "token")
            token_file.write_text(self.token)
            self.child = subprocess.Popen(
                [program, *flags.split(), "--token-file", token_file],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                env={k: v for k, v in os.environ.items() if not k.startswith(_NOT_INHERITED)},
                # Ctrl-C in a notebook is meant for the cell.
                start_new_session=True,
            )
            self._owner = os.getpid()
            self.stop = weakref.finalize(self, _stop, self.child, self._owner)
            try:
                self.channel = Channel(_wait_for_address(self.child, program), self.token)
            except BaseException:
                self.stop()
                raise

    def has_died(self, has_lost_server: bool) -> bool:
        # A forked copy of Python cannot poll its parent's server, so it takes a failed call to mean
        # that the server has died.
        return self.child.poll() is not None if os.getpid() == self._owner else has_lost_server


def _wait_for_address(child: "subprocess.Popen[bytes]", program: str) -> str:
    said = ""
    assert child.stderr is not None
    # Close the pipe afterwards, so that the server's log cannot fill it and block the server.
    with child.stderr as log:
        for line in log:
            said += line.decode(errors="replace")
            if found := re.search(r"127\.0\.0\.1:[1-9]\d*", said):
                return found[0]
    advice = f"; it is too old: {_program.HOW_TO_INSTALL}" if "--until-stdin-closes" in said else ""
    raise CallError(f"{program} did not start: {said.strip()}{advice}", "UNAVAILABLE")


def _stop(child: "subprocess.Popen[bytes]", owner: int) -> None:
    # A forked copy of Python must not take the server from its parent.
    if os.getpid() == owner:
        with child:
            child.kill()
