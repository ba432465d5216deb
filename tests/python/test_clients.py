"""grpcio and curl at their defaults, straight to the server."""

import subprocess
import threading
import time

import grpc
import pytest
from harness import (
    BATCH,
    REQUEST,
    ROUND_ROBIN,
    SOLVE,
    SOLVE_BATCH,
    Replica,
    calls_without_pause,
    field,
    is_answer,
    wait_until,
)


def connect(stack, flags="", **options):
    return stack.enter_context(grpc.insecure_channel(Replica(stack, flags).address, **options))


def test_a_hundred_streams_opened_together_are_all_served(stack):
    solve, all_open = connect(stack).stream_stream(SOLVE), threading.Event()

    def requests():
        yield REQUEST
        all_open.wait(30)

    calls = [solve(requests(), timeout=60) for _ in range(100)]
    time.sleep(0.5)
    all_open.set()
    assert [sum(map(is_answer, call)) for call in calls] == [1] * 100


@pytest.mark.parametrize("flags", ["", "--max-streams 1", "--memory-budget 16MiB"])
def test_no_future_is_refused(stack, flags):
    solve = connect(stack, flags).unary_unary(SOLVE_BATCH)
    futures = [solve.future(BATCH * 100, timeout=60) for _ in range(1500)]
    assert all(is_answer(future.result()) for future in futures)


def test_a_hundred_thousand_tiny_requests_may_be_sent_before_any_is_read(stack):
    all_sent = threading.Event()

    def requests():
        yield from [REQUEST] * 100_000
        all_sent.set()

    call = connect(stack).stream_stream(SOLVE)(requests(), timeout=300)
    assert all_sent.wait(300)
    assert sum(map(is_answer, call)) == 100_000


def test_a_refusal_gives_its_reason_in_a_trailer(stack):
    with pytest.raises(grpc.RpcError) as refusal:
        connect(stack, "--max-batch 1").unary_unary(SOLVE_BATCH)(BATCH * 2, timeout=30)
    assert ("mousehole-refusal", "batch_size") in refusal.value.trailing_metadata()


def test_one_stream_is_enough_for_calls_one_after_another(stack):
    solve = connect(stack, "--max-streams 1").unary_unary(SOLVE_BATCH)
    assert all(is_answer(solve(BATCH, timeout=30)) for _ in range(3000))


def test_health_and_reflection_work_on_a_gzip_channel(stack):
    channel = connect(stack, compression=grpc.Compression.Gzip)
    # grpcio compresses only what gets shorter by it. Of a repeated field, the last counts.
    service = field(1, b"mousehole.v1.SolverService") * 20
    assert channel.unary_unary("/grpc.health.v1.Health/Check")(service, timeout=30) == b"\x08\x01"
    for version in ["v1", "v1alpha"]:
        ask = channel.stream_stream(
            f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo"
        )
        assert b"SolverService" in next(ask(iter([field(7, b"*" * 120)]), timeout=30))


@pytest.mark.parametrize("version", ["--http1.1", "--http2-prior-knowledge"])
def test_curl_is_told_what_the_port_is(stack, version):
    curl = ["curl", "-sS", "--noproxy", "*", version, Replica(stack).address]
    assert "speaks gRPC" in subprocess.check_output(curl, text=True)
    assert " 415" in subprocess.check_output([*curl, "--head"], text=True)


def test_no_call_fails_while_each_replica_is_restarted(stack):
    replicas = [Replica(stack, "--shutdown-grace 2s") for _ in range(2)]
    options = [("grpc.service_config", ROUND_ROBIN), ("grpc.default_authority", "mousehole")]
    target = "ipv4:" + ",".join(replica.address for replica in replicas)
    with calls_without_pause(stack.enter_context(grpc.insecure_channel(target, options))):
        for replica in replicas:
            wait_until(lambda: all(each.solved() > 200 for each in replicas))
            hold_the_drain_open(stack, replica)
            replica.stop()
            replica.start()
        wait_until(lambda: all(each.solved() > 200 for each in replicas))


def hold_the_drain_open(stack, replica):
    """Leaves a large answer unread, so that the drain takes the whole grace period."""
    options = [("grpc.http2.bdp_probe", 0), ("grpc.use_local_subchannel_pool", 1)]
    channel = stack.enter_context(grpc.insecure_channel(replica.address, options))
    long_id = b"\x0a\xe8\x07" + b"x" * 1000
    sent = threading.Event()

    def requests():
        yield from [long_id + REQUEST] * 8000
        sent.set()

    stack.callback(channel.stream_stream(SOLVE)(requests()).cancel)
    assert sent.wait(60)
