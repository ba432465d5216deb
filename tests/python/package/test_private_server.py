"""The server that the package starts itself."""

import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata

import pytest
from harness import wait_until

import mousehole
from mousehole import Problem


@pytest.mark.parametrize("end", ["client.close()", "del client", "os.kill(os.getpid(), 9)"])
def test_a_private_server_needs_its_token_and_ends_with_its_client(stack, end):
    script = (
        "import os, mousehole; client = mousehole.Client();"
        f"print(client._server.address, flush=True); input(); {end}; input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    python = stack.enter_context(subprocess.Popen([sys.executable, "-c", script], **pipes))
    stack.callback(python.kill)
    address = python.stdout.readline().strip()

    def status():
        with (
            mousehole.Client(address, retries=0) as stranger,
            pytest.raises(mousehole.CallError) as error,
        ):
            stranger.solve([0], [1])
        return error.value.code

    assert status() == "UNAUTHENTICATED"
    print(file=python.stdin, flush=True)
    wait_until(lambda: status() == "UNAVAILABLE")


def test_without_the_program_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setenv("PATH", os.devnull)
    with pytest.raises(mousehole.CallError, match="cargo install"):
        mousehole.Client()


@pytest.mark.parametrize("site", ["lib/site-packages", "."])
def test_the_program_of_the_package_goes_before_the_path(tmp_path, monkeypatch, site):
    """The second layout is that of `pip install --target`, whose record is wrong."""
    info, program = tmp_path / site / "mousehole-1.dist-info", tmp_path / "bin/mousehole"
    info.mkdir(parents=True)
    (info / "RECORD").write_text("../../bin/mousehole,,\n")
    program.parent.mkdir()
    program.symlink_to(shutil.which("mousehole"))
    monkeypatch.setattr(metadata, "distribution", lambda _: metadata.Distribution.at(info))
    with mousehole.Client() as client:
        assert child_of(client).args[0] == str(program)


def child_of(client):
    return client._server.process.child


def test_a_server_that_died_is_started_again_until_its_client_is_closed():
    with mousehole.Client(retries=0) as client:
        for hole in range(3):
            child_of(client).kill()
            os.waitid(os.P_PID, child_of(client).pid, os.WEXITED | os.WNOWAIT)
            assert client.solve([0], [hole]).total_distance == hole
    with pytest.raises(ValueError, match="closed"):
        client.solve([0], [1])
    assert child_of(client).poll() == -signal.SIGKILL


def test_threads_lose_no_answer_when_their_server_dies():
    def solve_all(is_killer):
        answers = client.solve_many(Problem([0], [at]) for at in range(8000))
        for at, answer in enumerate(answers):
            assert answer.total_distance == at
            if is_killer and at in (10, 4000):
                child_of(client).kill()

    with mousehole.Client() as client, ThreadPoolExecutor(3) as pool:
        list(pool.map(solve_all, [True, False, False]))


def run(script):
    """What a new Python prints."""
    command = [sys.executable, "-W", "ignore", "-c", f"import os, mousehole\n{script}"]
    return subprocess.run(
        command, check=True, stdout=subprocess.PIPE, text=True, timeout=300
    ).stdout


def test_the_shared_server_starts_at_the_first_call_and_only_once():
    script = """
from concurrent.futures import ThreadPoolExecutor
server = mousehole.solve.__self__._server
print(server.process)
def solve(hole):
    return mousehole.solve([0], [hole]).total_distance, server.process.child.pid
totals, pids = zip(*ThreadPoolExecutor(8).map(solve, range(8)))
[last] = mousehole.solve_many([mousehole.Problem([0], [9])])
print(sum(totals), last.total_distance, len({*pids, server.process.child.pid}))
"""
    assert run(script) == "None\n28 9 1\n"


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_of_processes_takes_solve_as_a_function(method):
    script = f"""
import multiprocessing
mousehole.solve([0], [1])
with multiprocessing.get_context("{method}").Pool(2) as pool:
    answers = pool.starmap(mousehole.solve, [([0], [hole]) for hole in range(50)])
print([it.total_distance for it in answers], mousehole.solve([0], [7]).total_distance)
"""
    assert run(script) == f"{list(range(50))} 7\n"


def test_forks_amid_other_threads_calls_share_the_server():
    script = """
import select, signal, socket
from concurrent.futures import ThreadPoolExecutor
def alone(hole):
    assert mousehole.solve([0], [hole]).total_distance == hole
def in_batches(hole):
    answers = mousehole.solve_many([mousehole.Problem([0], [hole])] * 30)
    assert [it.total_distance for it in answers] == [hole] * 30
def keep_calling(call):
    while len(statuses) < 30:
        call(-len(statuses) % 7)
statuses = []
alone(1)
server = mousehole.solve.__self__._server
first = server.process
threads = ThreadPoolExecutor().map(keep_calling, [alone, alone, in_batches])
while len(statuses) < 30:
    if not (child := os.fork()):
        signal.alarm(60)
        own_sockets = [it for _ in range(6) for it in socket.socketpair()]
        alone(100 + len(statuses))
        in_batches(200)
        stray_bytes, _, _ = select.select(own_sockets, [], [], 0)
        os._exit(bool(stray_bytes) or server.process is not first)
    statuses.append(os.waitpid(child, 0)[1])
list(threads)
print(set(statuses), server.process is first)
"""
    assert run(script) == "{0} True\n"


def test_a_child_that_outlives_its_parent_starts_its_own_server():
    script = """
mousehole.solve([0], [1])
reader, writer = os.pipe()
if not os.fork():
    os.close(writer)
    os.read(reader, 1)
    print(mousehole.solve([0], [5]).total_distance)
"""
    assert run(script) == "5\n"
