"""Three replicas behind the real Envoy, on loopback. Needs `mousehole` and `envoy` on the PATH."""

import re
import socket
import subprocess
import time
import urllib.request
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

import pytest

CASES = 200_000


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


class Cluster:
    def __init__(self, stack, folder):
        self.stack = stack
        self.port, self.admin_port, *ports = free_ports(8)
        self.ports, self.metrics_ports = ports[:3], ports[3:]
        self.replicas = [self.start_replica(replica) for replica in range(3)]
        config = folder / "envoy.yaml"
        config.write_text(self.loopback_config())
        self.spawn(f"envoy -c {config} --concurrency 1 --disable-hot-restart -l error")
        self.wait_until_healthy(3)

    def spawn(self, command, **options):
        process = self.stack.enter_context(subprocess.Popen(command.split(), text=True, **options))
        self.stack.callback(process.kill)
        return process

    def start_replica(self, replica):
        listen = f"--listen 127.0.0.1:{self.ports[replica]}"
        return self.spawn(
            f"mousehole serve {listen} --metrics-listen 127.0.0.1:{self.metrics_ports[replica]}"
        )

    def loopback_config(self):
        """The shipped file with other addresses, and an admin port to ask about health."""
        config = Path(__file__).with_name("envoy.yaml").read_text()
        endpoint = re.search(r".*mousehole-replicas.*\n", config)[0]
        local = endpoint.replace("mousehole-replicas", "127.0.0.1")
        config = config.replace(
            endpoint, "".join(local.replace("50051", str(port)) for port in self.ports)
        )
        config = config.replace("0.0.0.0, port_value: 50050", f"127.0.0.1, port_value: {self.port}")
        assert "0.0.0.0" not in config
        address = f"{{ address: 127.0.0.1, port_value: {self.admin_port} }}"
        return f"{config}admin: {{ address: {{ socket_address: {address} }} }}\n"

    def wait_until_healthy(self, count):
        wait_until(
            lambda: fetch(self.admin_port, "/clusters").count("health_flags::healthy") == count
        )

    def solved(self, replica):
        return int(
            re.search(r'outcome="solved"} (\d+)', fetch(self.metrics_ports[replica], "/metrics"))[1]
        )

    def solve(self, cases):
        """The client runs only a bounded way ahead of what is read from it."""
        command = f"mousehole solve {cases} --server http://127.0.0.1:{self.port} --streams 6"
        return self.spawn(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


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
    assert all(0 < cluster.solved(replica) < CASES / 3 for replica in range(3))
    cluster.replicas[0].kill()

    lines += islice(client.stdout, 50_000)
    cluster.replicas[1].terminate()
    assert cluster.replicas[1].wait(60) == 0
    cluster.start_replica(1)

    lines += client.stdout
    assert client.wait(60) == 0, client.stderr.read()
    assert len(lines) == CASES
    assert lines == expected

    cluster.wait_until_healthy(2)
    assert cluster.solve(cases).communicate()[0] == "".join(expected)
    assert cluster.solved(1) > 0


def test_with_no_replica_left_the_client_says_how_far_it_got(cluster, cases, expected):
    client = cluster.solve(cases)
    lines = list(islice(client.stdout, 30_000))
    for replica in cluster.replicas:
        replica.kill()
    lines += client.stdout
    assert client.wait(60) == 2
    assert lines == expected[: len(lines)]
    assert f"gave up after {len(lines)} cases were answered" in client.stderr.read()
