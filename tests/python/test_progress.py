"""Progress on a real pseudo-terminal. Pipes hold the command in each stage until that is shown."""

import os
import pty
import socket
import termios
from subprocess import PIPE

import pytest
from harness import spawn, wait_until

SIZE = 50_000
POSITIONS = "".join(f"{at}\n" for at in range(SIZE))
CASE = f"{SIZE} 1\n{POSITIONS}0 {SIZE}\n"
CLEAR_LINE = b"\r\x1b[2K"


class Terminal:
    def __init__(self, stack):
        self.screen, self.device = pty.openpty()
        stack.callback(os.close, self.screen)
        stack.callback(os.close, self.device)
        termios.tcsetwinsize(self.device, (24, 80))
        os.set_blocking(self.screen, False)
        self.shown = b""

    def wait_for(self, holds):
        def read_on():
            self.shown += os.read(self.screen, 1 << 16)
            return holds(self.shown)

        wait_until(read_on)


def solve(stack, flags, errors, **options):
    options |= {"stdin": PIPE, "stdout": PIPE, "env": os.environ | {"TERM": "xterm"}}
    return spawn(stack, f"mousehole solve {flags}", stderr=errors, **options)


def send(process, text):
    process.stdin.write(text)
    process.stdin.close()


@pytest.mark.parametrize(
    ("flags", "text"),
    [("--plan", CASE), ("--mice - --holes holes.csv --plan", f"position\n{POSITIONS}")],
    ids=["text", "tables"],
)
def test_one_large_problem_shows_its_stages_only_on_a_terminal(stack, tmp_path, flags, text):
    (tmp_path / "holes.csv").write_text(f"position,capacity\n0,{SIZE}\n")
    terminal = Terminal(stack)
    piped, watched = (solve(stack, flags, to, cwd=tmp_path) for to in (PIPE, terminal.device))
    terminal.wait_for(lambda shown: b" reading " in shown)
    send(piped, text)
    send(watched, text)
    terminal.wait_for(lambda shown: b" printing " in shown)

    plan = watched.stdout.read()
    assert (watched.wait(60), len(plan.splitlines())) == (0, SIZE + 1)
    terminal.wait_for(lambda shown: shown.endswith(CLEAR_LINE))
    assert piped.stdout.read() == plan
    assert all(line.startswith("mousehole: ") and "\x1b" not in line for line in piped.stderr)


def test_the_wait_for_a_server_shows_as_solving(stack):
    silent = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
    terminal = Terminal(stack)
    flags = f"--server http://127.0.0.1:{silent.getsockname()[1]}"
    send(solve(stack, flags, terminal.device), CASE)
    terminal.wait_for(lambda shown: b" solving " in shown)
