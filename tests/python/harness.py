"""Real processes on loopback, and calls from grpcio. Needs `mousehole` on the PATH."""

import json
import re
import socket
import subprocess
import threading
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest

SOLVE = "/mousehole.v1.SolverService/Solve"
SOLVE_BATCH = "/mousehole.v1.SolverService/SolveBatch"

# The policy that docs/clients.md gives.
RETRY_POLICY = {
    "maxAttempts": 5,
    "initialBackoff": "0.1s",
    "maxBackoff": "1s",
    "backoffMultiplier": 2,
    "retryableStatusCodes": ["UNAVAILABLE"],
}
ROUND_ROBIN = json.dumps(
    {
        "loadBalancingConfig": [{"round_robin": {}}],
        "methodConfig": [{"name": [{}], "retryPolicy": RETRY_POLICY}],
    }
)


def field(number, content):
    """A short length-delimited protobuf field."""
    return bytes([number << 3 | 2, len(content)]) + content


# One mouse walks 7; the answer has index 0 and that total.
REQUEST = field(4, b"1 1\n0\n7 1")
BATCH = field(1, REQUEST)


def is_answer(response):
    return b"\x08\x07" in response


def free_ports(count):
    with ExitStack() as stack:
        sockets = [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)
        ]
        return [each.getsockname()[1] for each in sockets]


def wait_until(holds):
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        try:
            if holds():
                return
        except OSError:
            pass
        time.sleep(0.05)
    pytest.fail("waited in vain")


def fetch(port, path):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"http://127.0.0.1:{port}{path}", timeout=10) as page:
        return page.read().decode()


def spawn(stack, command, **options):
    process = stack.enter_context(subprocess.Popen(command.split(), text=True, **options))
    stack.callback(process.kill)
    return process


class Replica:
    def __init__(self, stack, flags="", **options):
        self.port, self.metrics_port = free_ports(2)
        self.address = f"127.0.0.1:{self.port}"
        listen = f"--listen {self.address} --metrics-listen 127.0.0.1:{self.metrics_port}"
        self.spawn = lambda: spawn(stack, f"mousehole serve {listen} {flags}", **options)
        self.start()

    def start(self):
        self.process = self.spawn()
        wait_until(lambda: self.solved() >= 0)

    def stop(self):
        self.process.terminate()
        assert self.process.wait(60) == 0

    def solved(self):
        return int(re.search(r'outcome="solved"} (\d+)', fetch(self.metrics_port, "/metrics"))[1])


@contextmanager
def calls_without_pause(channel):
    """Four threads make unary calls during the block; any failure is raised after it."""
    call, done = channel.unary_unary(SOLVE_BATCH), threading.Event()

    def keep_calling():
        while not done.is_set():
            assert is_answer(call(BATCH, timeout=30))

    with ThreadPoolExecutor(4) as pool:
        callers = [pool.submit(keep_calling) for _ in range(4)]
        try:
            yield
        finally:
            done.set()
            for caller in callers:
                caller.result()
