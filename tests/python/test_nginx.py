"""A server behind the real nginx, on loopback. Needs `mousehole` and `nginx` on the PATH."""

import re
import socket
import subprocess
from pathlib import Path

import pytest
from harness import Replica, free_ports, spawn, wait_until

MANUAL = (Path(__file__).parents[2] / "docs/deployment.md").read_text()
SERVER_BLOCK = re.search(r"```nginx\n([^`]*)```", MANUAL)[1]


def start_nginx(stack, folder, block, upstream):
    [port] = free_ports(1)
    block = block.replace("listen 50050", f"listen 127.0.0.1:{port}")
    block = block.replace("127.0.0.1:50051", upstream)
    kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    process = "daemon off; master_process off; pid nginx.pid; events {}"
    (folder / "nginx.conf").write_text(f"{process} http {{ access_log off; {paths} {block} }}")
    spawn(stack, f"nginx -p {folder} -e stderr -c nginx.conf")
    wait_until(lambda: socket.create_connection(("127.0.0.1", port)).close() is None)
    return f"127.0.0.1:{port}"


def solve(cases, flags=""):
    # Retries would last for a minute.
    command = ["mousehole", "solve", cases, *flags.split()]
    return subprocess.run(command, capture_output=True, text=True, timeout=30, check=False)


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    """Two requests of over 1.6 MB each."""
    path = tmp_path_factory.mktemp("cases") / "cases.txt"
    generate = ["mousehole", "generate", "--cases", "2", "--mice", "100000", "--holes", "100000"]
    path.write_bytes(subprocess.check_output(generate))
    return path


def test_a_stream_of_three_megabytes_passes_with_the_documented_setting(stack, tmp_path, cases):
    address = start_nginx(stack, tmp_path, SERVER_BLOCK, Replica(stack).address)
    there = solve(cases, f"--plan --retries 0 --server {address}")
    assert there.returncode == 0, there.stderr
    assert there.stdout == solve(cases, "--plan").stdout


def test_without_the_setting_the_client_names_it(stack, tmp_path, cases):
    block = SERVER_BLOCK.replace("client_max_body_size 0;", "")
    there = solve(cases, f"--server {start_nginx(stack, tmp_path, block, Replica(stack).address)}")
    assert (there.returncode, there.stdout) == (2, "")
    assert "client_max_body_size 0" in there.stderr


def test_without_a_server_behind_it_the_client_says_so(stack, tmp_path):
    replica = Replica(stack)
    replica.stop()
    address = start_nginx(stack, tmp_path, SERVER_BLOCK, replica.address)
    there = solve(Path(__file__).parents[2] / "examples/sample.txt", f"--server {address}")
    assert there.returncode == 2
    assert "HTTP 502 Bad Gateway" in there.stderr
