"""The example page in a real browser. Needs `mousehole` and `chromium` on the PATH."""

import shutil
import socket
import sys
from pathlib import Path

import pytest
from harness import Replica, fetch, free_ports, spawn, wait_until
from playwright.sync_api import expect, sync_playwright

PAGE = Path(__file__).parents[2] / "examples/web"


@pytest.fixture(scope="module")
def browser():
    quiet = ["--disable-background-networking", "--no-proxy-server"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)


@pytest.fixture
def visit(stack, browser):
    """Opens the page, for a server with these flags. ORIGIN in them stands for the page's."""
    [port] = free_ports(1)
    spawn(stack, f"{sys.executable} -m http.server --bind 127.0.0.1 --directory {PAGE} {port}")
    wait_until(lambda: fetch(port, "/"))

    def open_page(flags):
        origin = f"http://127.0.0.1:{port}"
        server = Replica(stack, flags.replace("ORIGIN", origin))
        page = stack.enter_context(browser.new_page())
        page.goto(origin)
        page.get_by_label("Server").fill(f"http://{server.address}")
        return page

    return open_page


def solve(page, expected, **fields):
    for name, value in fields.items():
        page.locator(f"[name={name}]").fill(value)
    page.get_by_role("button", name="Solve").click()
    expect(page.get_by_role("status")).to_contain_text(expected, timeout=60_000)


def plan(page):
    return [row.split() for row in page.locator("tbody tr").all_inner_texts()]


def test_the_page_solves_and_shows_the_plan(visit):
    page = visit("--grpc-web --cors-origin ORIGIN")
    solve(page, "distance is 11.")
    assert plan(page) == [["6", "4", "2"], ["2", "2", "0"], ["8", "4", "4"], ["9", "4", "5"]]
    solve(page, "distance is 0.3.", mice="-0.1 7", holes="7 0.2", capacities="")
    assert plan(page) == [["-0.1", "0.2", "0.3"], ["7", "7", "0"]]
    many = " ".join(map(str, range(20_000)))
    solve(page, "distance is 0.", mice=many, holes=many)
    assert page.locator("tbody tr").count() == 20_000
    solve(page, "places", mice="1 2", holes="3")
    expect(page.locator("table")).to_be_hidden()
    solve(page, '"1,5" does not belong', mice="1,5")


def test_the_page_needs_the_token(visit, tmp_path):
    (tmp_path / "tokens").write_text("secret")
    page = visit(f"--grpc-web --cors-origin ORIGIN --token-file {tmp_path}/tokens")
    solve(page, "`authorization: Bearer TOKEN` header is required")
    solve(page, "distance is 11.", token="secret")


@pytest.mark.parametrize("flags", ["", "--grpc-web", "--grpc-web --cors-origin http://other.test"])
def test_a_page_of_another_origin_gets_nothing(visit, flags):
    solve(visit(flags), "No answer")


def test_a_connection_on_which_no_request_comes_is_closed(stack):
    server = Replica(stack, "--grpc-web")
    connection = stack.enter_context(socket.create_connection(("127.0.0.1", server.port), 90))
    connection.sendall(b"GET / HTTP/1.1\r\nhost: test\r\n\r\n")
    head = connection.makefile("rb").read().split(b"\r\n\r\n")[0]
    assert b" 415 " in head and b"connection: close" not in head
