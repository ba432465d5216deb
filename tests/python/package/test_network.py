"""Addresses, TLS, and servers that are busy, old, frozen or gone."""

import math
import re
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np
import pytest
from harness import Replica, field, spawn, wait_until

import mousehole
from mousehole import Problem
from mousehole.v1 import solver_pb2


@pytest.fixture
def client_of(stack):
    """Makes a client of a mock server, which answers with `answer(requests, context)`."""

    def connect(answer, **options):
        def solve_batch(batch, context):
            return answer(solver_pb2.SolveBatchRequest.FromString(batch).requests, context)

        methods = {"SolveBatch": grpc.unary_unary_rpc_method_handler(solve_batch)}
        handler = grpc.method_handlers_generic_handler("mousehole.v1.SolverService", methods)
        server = grpc.server(ThreadPoolExecutor(4), [handler])
        port = server.add_insecure_port("127.0.0.1:0")
        server.start()
        stack.callback(lambda: server.stop(0).wait())
        return stack.enter_context(mousehole.Client(f"127.0.0.1:{port}", **options))

    return connect


def batch_of(outcomes):
    return solver_pb2.SolveBatchResponse(responses=outcomes).SerializeToString()


def first_holes(requests):
    return batch_of([{"solution": {"total_distance": it.problem.holes[0]}} for it in requests])


def refuse(context, reason, wording):
    context.set_trailing_metadata([("mousehole-refusal", reason)] if reason else [])
    context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, wording)


def totals_of_many(client, count):
    answers = client.solve_many(Problem([0], [at]) for at in range(count))
    return [getattr(it, "code", None) or it.total_distance for it in answers]


def test_low_limits_and_a_restart_lose_nothing(stack, monkeypatch):
    # Today's server must be understood by its trailer alone.
    monkeypatch.setattr("mousehole._calls._REFUSALS_BY_WORDING", {})
    server = Replica(stack, "--max-batch 7 --max-request-size 4KiB")
    client = stack.enter_context(mousehole.Client(server.address))
    problems = [Problem(range(1000 if at == 60 else 1), [at]) for at in range(100)]
    answers = [getattr(it, "code", None) or it.total_distance for it in client.solve_many(problems)]
    assert answers == [*range(60), "TOO_LARGE", *range(61, 100)]
    server.stop()
    server.spawn()
    assert client.solve([0], [1]).total_distance == 1


def test_a_full_server_is_not_blamed_on_the_problem(stack):
    address = Replica(stack, "--max-connections 1").address
    first = stack.enter_context(grpc.insecure_channel(address))
    grpc.channel_ready_future(first).result(30)
    with pytest.raises(mousehole.CallError, match="--max-connections"):
        stack.enter_context(mousehole.Client(address, retries=1)).solve([0], [1])


def test_a_full_server_is_waited_for(stack):
    address = Replica(stack, "--max-connections 1").address
    first = stack.enter_context(grpc.insecure_channel(address))
    grpc.channel_ready_future(first).result(30)
    client = stack.enter_context(mousehole.Client(address))
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(client.solve, [0], [1])
        time.sleep(0.3)
        first.close()
        assert answer.result().total_distance == 1


@pytest.mark.parametrize(
    "reason, wording",
    [
        ("calls", "the trailer counts, not the wording (--max-batch)"),
        ("connections", "full"),
        ("stalled", "slow"),
        ("a_later_reason", "who knows"),
        (None, "the server has its limit of 64 open calls (--memory-budget)"),
        (None, "the connection has its limit of 64 open calls (--max-streams)"),
        (None, "the client was idle for 5s while others waited for memory (--stall-timeout)"),
        (None, "a proxy's quota is used up"),
    ],
)
def test_a_busy_server_gets_a_few_whole_calls_after_pauses(client_of, reason, wording):
    calls = []

    def answer(requests, context):
        calls.append((len(requests), time.monotonic()))
        if len(calls) <= refusals:
            refuse(context, reason, wording)
        return first_holes(requests)

    client, refusals = client_of(answer, retries=2), 2
    assert client.solve([0], [7]).total_distance == 7
    assert calls[1][1] - calls[0][1] >= 0.1 and calls[2][1] - calls[1][1] >= 0.2
    calls.clear()
    assert totals_of_many(client, 21) == list(range(21))
    assert sum(size for size, _ in calls[2:]) == 21 and len(calls) < 10
    refusals = math.inf
    calls.clear()
    with pytest.raises(mousehole.CallError, match=re.escape(wording)):
        totals_of_many(client, 1000)
    assert len(calls) <= 5


@pytest.mark.parametrize(
    "reason, wording",
    [
        ("batch_size", "the server has its limit"),
        ("request_size", "too long"),
        (None, "the batch has 9 requests, but the limit is 3 (--max-batch)"),
        (None, "the message has 9000 bytes, but the limit is 4.0 KiB (--max-request-size)"),
        (None, "solving the batch takes up to 9 MiB, but the server has 1 MiB (--memory-budget)"),
        (None, "the answers are over protobuf's limit of 2 GiB; use Solve"),
    ],
)
def test_a_batch_that_is_too_large_is_split(client_of, reason, wording):
    def answer(requests, context):
        if len(requests) > 3 or any(it.problem.holes[0] == 30 for it in requests):
            refuse(context, reason, wording)
        return first_holes(requests)

    assert totals_of_many(client_of(answer, retries=0), 50) == [
        *range(30),
        "TOO_LARGE",
        *range(31, 50),
    ]


@pytest.mark.parametrize("fault", [signal.SIGSTOP, signal.SIGKILL])
@pytest.mark.parametrize("size", [1, 500_000])
def test_a_call_survives_a_replica_that_freezes_or_dies(stack, monkeypatch, fault, size):
    monkeypatch.setattr("mousehole._channel._KEEPALIVE_MILLISECONDS", 1500, raising=False)
    replicas = Replica(stack), Replica(stack)
    address = f"ipv4:{replicas[0].address},{replicas[1].address}"
    client = stack.enter_context(mousehole.Client(address, timeout=60))
    wait_until(lambda: client.solve([0], [1]) and all(it.solved() for it in replicas))
    replicas[0].process.send_signal(signal.SIGSTOP)
    with ThreadPoolExecutor() as pool:
        calls = [pool.submit(client.solve, np.zeros(size), np.ones(size)) for _ in range(2)]
        # The calls go round, so one is answered, and the other is stuck.
        wait_until(lambda: any(it.done() for it in calls))
        replicas[0].process.send_signal(fault)
        assert [it.result().total_distance for it in calls] == [size, size]


@pytest.mark.parametrize("address", ["unix:solver", "unix:{}/solver", "unix:50%41?#é"])
def test_a_unix_socket(stack, tmp_path, monkeypatch, address):
    address = address.format(tmp_path)
    monkeypatch.chdir(tmp_path)
    spawn(stack, f"mousehole serve --listen {address}")
    wait_until(Path(address.removeprefix("unix:")).exists)
    assert totals_of_many(stack.enter_context(mousehole.Client(address)), 3) == [0, 1, 2]


def test_an_abstract_socket(stack, tmp_path):
    address = f"unix-abstract:{tmp_path}/50%41"
    server = spawn(stack, f"mousehole serve --listen {address}", stderr=subprocess.PIPE)
    assert "listening" in server.stderr.readline()
    assert totals_of_many(stack.enter_context(mousehole.Client(address)), 3) == [0, 1, 2]


@pytest.mark.parametrize("timeout", [math.inf, 1e18, 10**12, None])
def test_an_endless_timeout_does_not_expire(timeout):
    with mousehole.Client(timeout=timeout) as client:
        assert client.solve([0], [1]).total_distance == 1
        assert totals_of_many(client, 3) == [0, 1, 2]


@pytest.fixture
def pem_and_key(tmp_path):
    key, pem = tmp_path / "key", tmp_path / "pem"
    request = (
        "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
        f" -addext basicConstraints=CA:FALSE -keyout {key} -out {pem}"
    )
    subprocess.run(request.split(), check=True, capture_output=True)
    return pem, key


def test_tls_and_tokens(stack, tmp_path, pem_and_key):
    (pem, key), tokens = pem_and_key, tmp_path / "tokens"
    tokens.write_text("secret")
    flags = f"--tls-cert {pem} --tls-key {key} --tls-client-ca {pem} --token-file {tokens}"
    address = Replica(stack, flags).address
    good = {"token": "secret", "tls_ca": pem, "tls_cert": pem, "tls_key": key, "retries": 0}
    with mousehole.Client(address, **good) as client:
        assert client.solve([0], [1]).total_distance == 1
    for wrong, code in [({"token": "x"}, "UNAUTHENTICATED"), ({"tls_ca": None}, "UNAVAILABLE")]:
        with (
            mousehole.Client(address, **good | wrong) as client,
            pytest.raises(mousehole.CallError, match=code),
        ):
            client.solve([0], [1])
    with pytest.raises(ValueError, match="no PEM certificate"):
        mousehole.Client(address, tls_ca=key)


@pytest.mark.parametrize(
    "variable", ["SSL_CERT_FILE", "SSL_CERT_DIR", "GRPC_DEFAULT_SSL_ROOTS_FILE_PATH"]
)
def test_the_systems_authorities_are_trusted(stack, tmp_path, monkeypatch, pem_and_key, variable):
    pem, key = pem_and_key
    address = Replica(stack, f"--tls-cert {pem} --tls-key {key}").address
    (tmp_path / "0123abcd.0").symlink_to(pem)
    monkeypatch.setenv(variable, str(tmp_path if variable == "SSL_CERT_DIR" else pem))
    with mousehole.Client(f"https://{address}", retries=0) as client:
        assert client.solve([0], [1]).total_distance == 1


def test_a_server_that_ignores_rules_or_stalls_is_an_error(client_of):
    def answer(requests, context):
        if requests[0].id == "stall":
            wait_until(lambda: not context.is_active())
        return batch_of([{"error": {"code": 1}}]) if requests[0].id else first_holes(requests)

    client = client_of(answer)
    assert client.solve([0], [9]).total_distance == 9
    rules = [{"max_distance": 0}, {"minimize_longest": True}, {"direction": "up", "id": "x"}]
    for rule in [*rules, {"squared": True}, {"max_placed": 0}, {"least_counts": 0}]:
        with pytest.raises(mousehole.SolveError, match="too old"):
            client.solve([0], [9], **rule)
    with pytest.raises(mousehole.SolveError, match="row 0: .*too old"):
        client.solve_rows([[0]], [[9]], max_distance=0)
    with pytest.raises(mousehole.CallError, match="DEADLINE_EXCEEDED"):
        client_of(answer, timeout=0.2).solve([0], [9], id="stall")


def in_pieces(number, values, is_fixed, packed):
    """A repeated field with each value on its own, which is packed where `packed` says so."""
    pieces = [it.to_bytes(8 if is_fixed else 1, "little") for it in values]
    return b"".join(
        field(number, piece) if is_packed else bytes([number << 3 | is_fixed]) + piece
        for piece, is_packed in zip(pieces, packed, strict=True)
    )


@pytest.mark.parametrize("packed", [(1, 1, 1), (0, 0, 0), (1, 0, 1), (0, 1, 0)])
@pytest.mark.parametrize("later_field", [b"", field(15, b"x")])
def test_arrays_that_come_split_or_unpacked_are_whole(client_of, packed, later_field):
    mice, holes, counts = (
        in_pieces(number, values, False, packed)
        for number, values in enumerate([(0, 1, 2), (2, 0, 1), (1, 1, 1)], 1)
    )
    proof = in_pieces(1, (4, 5, 6), True, packed) + in_pieces(3, (0, 1, 2), False, packed)
    solution = field(3, mice + holes) + field(4, proof) + field(3, counts + later_field)
    client = client_of(lambda *_: field(1, field(3, solution + b"\x08\x06")))
    rows = client.solve_rows([[0, 10, 20]], [[11, 22, 3]], plan=True)
    assert (rows.total_distance.tolist(), rows.holes.tolist()) == ([6], [[2, 0, 1]])
    got = client.solve([0, 10, 20], [11, 22, 3], plan=True, certificate=True)
    assert [it.tolist() for it in (got.plan.mice, got.plan.holes)] == [[0, 1, 2], [2, 0, 1]]
    assert got.certificate.mouse_potentials.tolist() == [4, 5, 6]
    assert got.certificate.crowd.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    "response",
    [
        b"\xff",
        batch_of([]),
        batch_of([{"solution": {"plan": {"mice": [0], "holes": [0]}}}]),
        batch_of([{"solution": {"plan": {"mice": [0], "holes": [1], "counts": [1]}}}]),
    ],
)
def test_a_malformed_response_is_an_error(client_of, response):
    with pytest.raises(mousehole.CallError, match="malformed"):
        client_of(lambda *_: response).solve([0], [1], plan=True)


@pytest.mark.parametrize(
    "outcomes",
    [
        [],
        [{"solution": {"total_distance": 1, "plan": {"holes": [0]}}}] * 3,
        [{"solution": {"total_distance": 1}}] * 2,
        [{"real_solution": {"total_distance": 1}}] * 2,
    ],
)
def test_a_malformed_response_to_rows_is_an_error(client_of, outcomes):
    with pytest.raises(mousehole.CallError, match="malformed"):
        client_of(lambda *_: batch_of(outcomes)).solve_rows([[0], [0]], [[1], [1]], plan=True)
