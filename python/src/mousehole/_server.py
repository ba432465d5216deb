"""A `mousehole serve` for one client alone."""

import os
import re
import secrets
import shutil
import subprocess
import tempfile
import weakref
from pathlib import Path

from ._errors import CallError

_INSTALL = (
    "install it with `cargo install --locked --path .` in a checkout of mousehole, "
    'or give the address of a running server: Client("HOST:PORT")'
)

#: Settings that are meant for a shared server. Limits such as MOUSEHOLE_MAX_POINTS do apply.
_NOT_INHERITED = ("MOUSEHOLE_TLS_", "MOUSEHOLE_METRICS_")


class PrivateServer:
    """It ends when its standard input closes, which happens however Python ends."""

    def __init__(self) -> None:
        binary = shutil.which("mousehole")
        if binary is None:
            raise CallError(
                f"the program `mousehole` is not on the PATH; {_INSTALL}", "UNAVAILABLE"
            )
        self.token = secrets.token_urlsafe(32)
        flags = "serve --listen 127.0.0.1:0 --until-stdin-closes --log-level info --log-format json"
        with tempfile.TemporaryDirectory() as folder:
            token_file = Path(folder, "token")
            token_file.write_text(self.token)
            process = subprocess.Popen(
                [binary, *flags.split(), "--token-file", token_file],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                env={k: v for k, v in os.environ.items() if not k.startswith(_NOT_INHERITED)},
                # Ctrl-C in a notebook is meant for the cell.
                start_new_session=True,
            )
            self.stop = weakref.finalize(self, _stop, process, os.getpid())
            try:
                self.address = _wait_for_address(process, binary)
            except BaseException:
                self.stop()
                raise


def _wait_for_address(process: "subprocess.Popen[bytes]", binary: str) -> str:
    said = ""
    assert process.stderr is not None
    # Once the pipe is closed, the log can never fill it.
    with process.stderr as log:
        for line in log:
            said += line.decode(errors="replace")
            if found := re.search(r"127\.0\.0\.1:[1-9]\d*", said):
                return found[0]
    advice = f"; it is too old, so {_INSTALL}" if "--until-stdin-closes" in said else ""
    raise CallError(f"{binary} did not start: {said.strip()}{advice}", "UNAVAILABLE")


def _stop(process: "subprocess.Popen[bytes]", owner: int) -> None:
    # A forked copy of Python must not take the server from its parent.
    if os.getpid() == owner:
        with process:
            process.kill()
