"""Three replicas behind the real Envoy, on loopback. Needs `mousehole` and `envoy` on the PATH."""

import queue
import re
import subprocess
import time
from itertools import count, islice
from pathlib import Path

import grpc
import pytest
import yaml
from harness import (
    BATCH,
    REQUEST,
    SOLVE,
    SOLVE_BATCH,
    Replica,
    calls_without_pause,
    fetch,
    field,
    free_ports,
    is_answer,
    spawn,
    wait_until,
)

CASES = 200_000
DEPLOY = Path(__file__).parents[2] / "deploy"


def shipped(name, tls):
    if tls:
        return subprocess.check_output(["sed", "-f", DEPLOY / "tls.sed", DEPLOY / name], text=True)
    return (DEPLOY / name).read_text()


def container(name, tls=False):
    manifests = yaml.safe_load_all(shipped("kubernetes.yaml", tls))
    pods = [each["spec"]["template"]["spec"] for each in manifests if each["kind"] == "Deployment"]
    return next(each for pod in pods for each in pod["containers"] if each["name"] == name)


class Cluster:
    def __init__(self, stack, folder, tls=False, more_flags=""):
        self.stack = stack
        settings = {each["name"]: each["value"] for each in container("mousehole", tls)["env"]}
        flags = [
            f"--tls-{name} {settings[f'MOUSEHOLE_TLS_{name.upper()}']}"
            for name in (["cert", "key"] if tls else [])
        ]
        flags = " ".join(flags).replace("/etc/mousehole-tls", str(folder))
        self.replicas = [Replica(stack, f"{flags} {more_flags}") for _ in range(3)]
        self.port, self.admin_port = free_ports(2)
        config = self.on_loopback(shipped("envoy.yaml", tls))
        (folder / "envoy.yaml").write_text(config.replace("/etc/mousehole-tls", str(folder)))
        arguments = " ".join(container("envoy")["args"]).replace("/etc/mousehole", str(folder))
        spawn(stack, f"envoy {arguments} -l error")
        self.wait_until_healthy(3)

    def on_loopback(self, config):
        endpoint = re.search(r".*address: mousehole-replicas.*\n", config)[0]
        local = endpoint.replace("mousehole-replicas", "127.0.0.1")
        config = config.replace(
            endpoint, "".join(local.replace("50051", str(each.port)) for each in self.replicas)
        )
        config = config.replace("0.0.0.0, port_value: 50050", f"127.0.0.1, port_value: {self.port}")
        assert "0.0.0.0" not in config
        return config.replace("port_value: 9901", f"port_value: {self.admin_port}")

    def wait_until_healthy(self, replicas):
        wait_until(
            lambda: fetch(self.admin_port, "/clusters").count("health_flags::healthy") == replicas
        )

    def channel(self):
        return self.stack.enter_context(grpc.insecure_channel(f"127.0.0.1:{self.port}"))

    def solve(self, cases, flags=""):
        """The client runs only a bounded way ahead of what is read from it."""
        command = f"mousehole solve {cases} --server 127.0.0.1:{self.port} --streams 6 {flags}"
        return spawn(self.stack, command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


@pytest.fixture
def cluster(stack, tmp_path):
    return Cluster(stack, tmp_path)


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    path = tmp_path_factory.mktemp("cases") / "cases.txt"
    path.write_bytes(subprocess.check_output(["mousehole", "generate", "--cases", str(CASES)]))
    return path


@pytest.fixture(scope="module")
def expected(cases):
    return subprocess.check_output(["mousehole", "solve", cases], text=True).splitlines(
        keepends=True
    )


def test_a_kill_and_a_restart_change_nothing(cluster, cases, expected):
    client = cluster.solve(cases)
    lines = list(islice(client.stdout, 30_000))
    assert all(0 < replica.solved() < CASES / 3 for replica in cluster.replicas)
    cluster.replicas[0].process.kill()

    lines += islice(client.stdout, 50_000)
    cluster.replicas[1].stop()
    cluster.replicas[1].start()

    lines += client.stdout
    assert client.wait(60) == 0, client.stderr.read()
    assert len(lines) == CASES
    assert lines == expected

    cluster.wait_until_healthy(2)
    assert cluster.solve(cases).communicate()[0] == "".join(expected)
    assert cluster.replicas[1].solved() > 0


def test_with_no_replica_left_the_client_says_how_far_it_got(cluster, cases, expected):
    client = cluster.solve(cases, "--retries 3")
    lines = list(islice(client.stdout, 30_000))
    for replica in cluster.replicas:
        replica.process.kill()
    lines += client.stdout
    assert client.wait(60) == 2
    assert lines == expected[: len(lines)]
    assert f"gave up after {len(lines)} cases were answered" in client.stderr.read()


def test_a_killed_replica_costs_no_unary_call(cluster):
    with calls_without_pause(cluster.channel()):
        for victim in cluster.replicas[:2]:
            wait_until(lambda victim=victim: victim.solved() > 200)
            victim.process.kill()
        cluster.wait_until_healthy(1)


def test_thousands_of_calls_at_once_trip_no_circuit_breaker(cluster):
    limits = fetch(cluster.admin_port, "/clusters")
    for name in ["requests", "pending_requests", "retries"]:
        assert int(re.search(rf"default_priority::max_{name}::(\d+)", limits)[1]) > 1024
    solve = cluster.channel().unary_unary(SOLVE_BATCH)
    futures = [solve.future(BATCH, timeout=60) for _ in range(1500)]
    assert all(is_answer(future.result()) for future in futures)


def test_a_call_with_large_headers_ends_no_other_stream(cluster):
    queues = [queue.Queue() for _ in range(12)]
    solve = cluster.channel().stream_stream(SOLVE)
    streams = [solve(iter(each.get, None), timeout=60) for each in queues]

    def all_are_answered():
        for each in queues:
            each.put(REQUEST)
        return all(is_answer(next(stream)) for stream in streams)

    assert all_are_answered()
    padding = [("x-padding", "x" * 45_000)]
    for _ in range(6):
        with pytest.raises(grpc.RpcError):
            cluster.channel().unary_unary(SOLVE_BATCH)(BATCH, metadata=padding, timeout=30)
    assert all_are_answered()
    for each in queues:
        each.put(None)


def test_streams_that_are_not_read_leave_their_channel_usable(stack, tmp_path):
    flags = "--memory-budget 16MiB --stall-timeout 1h --max-id-length 100000"
    channel, sent = Cluster(stack, tmp_path, more_flags=flags).channel(), count()
    # The answer repeats this id of 64 KiB, and so is as long as the request.
    request = b"\x0a\x80\x80\x04" + b"x" * (64 << 10) + REQUEST
    requests = [(request for _ in zip(range(2000), sent, strict=False)) for _ in range(40)]
    streams = [channel.stream_stream(SOLVE)(each, timeout=120) for each in requests]

    def have_stopped():
        before = next(sent)
        time.sleep(1)
        return next(sent) == before + 1

    wait_until(have_stopped)
    check = channel.unary_unary("/grpc.health.v1.Health/Check")
    assert check(field(1, b""), timeout=20) == b"\x08\x01"
    assert all(stream.cancel() for stream in streams)


def test_the_stop_hook_sends_clients_away_and_lets_streams_finish(cluster):
    channel, requests = cluster.channel(), queue.Queue()
    stream = channel.stream_stream(SOLVE)(iter(requests.get, None), timeout=60)
    requests.put(REQUEST)
    assert is_answer(next(stream))

    *shell, script = container("envoy")["lifecycle"]["preStop"]["exec"]["command"]
    script = re.sub(r"sleep \d+", "sleep 0.2", script).replace("9901", str(cluster.admin_port))
    subprocess.run([*shell, script], check=True)
    assert is_answer(channel.unary_unary(SOLVE_BATCH)(BATCH, timeout=30))
    assert "http.grpc.downstream_cx_drain_close: 1" in fetch(cluster.admin_port, "/stats")
    requests.put(REQUEST)
    requests.put(None)
    assert sum(map(is_answer, stream)) == 1


def test_the_tls_variant_passes_its_health_checks_and_probes(stack, tmp_path, cases, expected):
    subprocess.run(
        "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=mousehole"
        " -addext subjectAltName=DNS:mousehole-replicas,IP:127.0.0.1"
        " -addext basicConstraints=CA:FALSE -keyout tls.key -out tls.crt && cp tls.crt ca.crt",
        shell=True,
        cwd=tmp_path,
        check=True,
    )
    cluster = Cluster(stack, tmp_path, tls=True)
    assert cluster.solve(cases, f"--tls-ca {tmp_path}/ca.crt").communicate()[0] == "".join(expected)
    for probe in ["readinessProbe", "livenessProbe"]:
        probe = container("mousehole", tls=True)[probe]
        assert "grpc" not in probe and probe["httpGet"]["port"] == "metrics"
        assert fetch(cluster.replicas[0].metrics_port, probe["httpGet"]["path"])
