"""A program written against version 0.1.1 of the Python package.

It calls every public item, and shares no code with the other tests. Never edit it to make a
change pass. It needs `mousehole` and `openssl` on the PATH.
"""

import dataclasses
import datetime as dt
import pickle
import re
import socket
import subprocess
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction

import grpc
import numpy as np
import pandas as pd
import pytest

import mousehole
from mousehole import (
    CallError,
    Certificate,
    Client,
    Infeasible,
    InvalidArgument,
    Plan,
    Problem,
    Solution,
    SolveError,
)
from mousehole.v1 import solver_pb2, solver_pb2_grpc

EVERY_KEYWORD = {
    "mice": [0, 10, 20],
    "holes": [1, 13, 9, 99],
    "capacities": [2, 1, 1, 1],
    "mouse_counts": [2, 1, 1],
    "max_distance": 5,
    "direction": "up",
    "mouse_groups": ["a", "b", "b"],
    "hole_groups": ["a", "b", "b", "b"],
    "minimize_longest": True,
    "allow_partial": True,
    "plan": True,
    "certificate": True,
    "id": "all",
}


@pytest.fixture(scope="module")
def client():
    with Client() as client:
        yield client


@contextmanager
def serving(*flags):
    command = ["mousehole", "serve", "--listen", "127.0.0.1:0", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            found = (re.search(r"127\.0\.0\.1:[1-9]\d*", line) for line in server.stderr)
            yield next(filter(None, found))[0]
        finally:
            server.kill()


def test_the_names_are_exported():
    names = "CallError Certificate Client Infeasible InvalidArgument Plan Problem Solution"
    assert {*names.split(), "SolveError"} <= set(mousehole.__all__)


def test_every_keyword_and_attribute(client):
    [from_many] = client.solve_many(problems=[Problem(**EVERY_KEYWORD)])
    alone = client.solve(**EVERY_KEYWORD)
    for got in (alone, from_many, pickle.loads(pickle.dumps(alone))):
        assert isinstance(got, Solution)
        assert (got.total_distance, got.unplaced, got.longest_distance, got.id) == (5, 1, 3, "all")
        assert (type(got.total_distance), type(got.unplaced)) == (int, int)
        plan, proof = got.plan, got.certificate
        assert isinstance(plan, Plan) and isinstance(proof, Certificate)
        rows = plan.mice, plan.holes, plan.counts
        assert [it.tolist() for it in rows] == [[0, 1], [0, 1], [2, 1]]
        assert (len(proof.mouse_potentials), len(proof.hole_potentials)) == (3, 4)
        assert 2 in proof.crowd and 1 in proof.longest_crowd
        for array in (*rows, proof.mouse_potentials, proof.crowd, proof.longest_crowd):
            assert array.dtype == np.int64 and array.flags.writeable


def test_the_defaults(client):
    got = client.solve([9, 0, 5], [10, 1], [1, 2])
    assert (got.total_distance, got.unplaced, got.longest_distance, got.id) == (6, 0, None, "")
    assert not hasattr(got, "plan") and not hasattr(got, "certificate")
    assert repr(got) == "Solution(total_distance=6, unplaced=0)"


def test_a_certificate_adds_up_to_the_total(client):
    proof = client.solve([9, 0, 5], [10, 1], [1, 2], certificate=True).certificate
    assert proof.mouse_potentials.sum() + proof.hole_potentials @ [1, 2] == 6
    assert len(proof.crowd) == len(proof.longest_crowd) == 0


def test_the_classes_can_be_built_by_hand():
    problem = Problem([1], [2], [3])
    assert dataclasses.asdict(problem).items() >= {
        ("mouse_counts", None),
        ("max_distance", None),
        ("direction", None),
        ("mouse_groups", None),
        ("hole_groups", None),
        ("minimize_longest", False),
        ("allow_partial", False),
        ("plan", False),
        ("certificate", False),
        ("id", ""),
    }
    problem.plan = True
    other = dataclasses.replace(problem, id="x")
    assert (other.mice, other.holes, other.capacities, other.plan) == ([1], [2], [3], True)
    a, b, c, d = np.arange(4).reshape(4, 1)
    for plan in (Plan(a, b, c), Plan(mice=a, holes=b, counts=c)):
        assert (plan.mice, plan.holes, plan.counts) == (a, b, c)
    proof = Certificate(mouse_potentials=a, hole_potentials=b, crowd=c, longest_crowd=d)
    assert Certificate(a, b, c, d).longest_crowd == proof.longest_crowd
    got = Solution(1, 2, 3, "x", plan, proof)
    assert (got.total_distance, got.unplaced, got.longest_distance, got.id) == (1, 2, 3, "x")
    assert got.plan is plan and got.certificate is proof


@pytest.mark.parametrize(
    "mice, holes, total",
    [
        ((1, 2), range(4, 6), 6),
        ([], [], 0),
        ([True], np.array([3], ">u2"), 2),
        ([2**60 + 1], pd.Series([2**60], dtype="Int64"), 1),
        (np.array([0.5], "f4"), pd.Index([2]), 1.5),
        (np.array([0.5], np.longdouble), [2], 1.5),
        ([Decimal(1)], [Decimal("3.0")], 2),
        ([Decimal("0.25")], [1], 0.75),
        ([Decimal("0.1")], [0.2], 0.1),
        ([Fraction(1, 4)], [Fraction(1, 2)], 0.25),
        ([dt.date(2024, 1, 1)], np.array(["2024-01-03"], "M8[D]"), np.timedelta64(2, "D")),
        ([dt.datetime(2024, 1, 1)], [pd.Timestamp("2024-01-01 00:01")], np.timedelta64(1, "m")),
        ([dt.timedelta(seconds=1)], np.array([3], "m8[s]"), np.timedelta64(2, "s")),
        (
            pd.Series(pd.to_datetime(["2024-01-01 09:00"])).dt.tz_localize("Asia/Tokyo"),
            [dt.datetime(2024, 1, 1, 1, tzinfo=dt.timezone(dt.timedelta(0)))],
            np.timedelta64(1, "h"),
        ),
    ],
)
def test_positions_and_the_type_of_their_total(client, mice, holes, total):
    got = client.solve(mice, holes).total_distance
    assert (type(got), got) == (type(total), total)


def test_amounts_limits_and_directions(client):
    assert client.solve([0], [1, 2], mouse_counts=2).total_distance == 3
    assert client.solve([0, 0, 0], [1], np.inf).total_distance == 3
    assert client.solve([0, 0], [1], np.array([2.0])).total_distance == 2
    for limit in (2, 2.5, np.int8(2), np.float32(2), Decimal(2), Fraction(5, 2)):
        assert client.solve([0, 9], [2, 6], max_distance=limit, allow_partial=True).unplaced == 1
    assert client.solve([0], [7], max_distance=np.inf).longest_distance == 7
    early, late = np.array([0], "M8[s]"), np.array([60], "M8[s]")
    for limit in (dt.timedelta(minutes=1), np.timedelta64(1, "m"), pd.Timedelta("1min")):
        got = client.solve(early, late, max_distance=limit)
        assert got.longest_distance == np.timedelta64(60, "s")
    for direction in ("up", "DIRECTION_UP", solver_pb2.DIRECTION_UP):
        assert client.solve([5], [4, 7], direction=direction).total_distance == 2
    for direction in ("down", "DIRECTION_DOWN", solver_pb2.DIRECTION_DOWN):
        assert client.solve([5], [2, 6], direction=direction).total_distance == 3


DAYS = np.array(["2024-01-01", "2024-01-02"], "M8[D]")
TENTHS = np.array([0.1, 0.2], "f4")


@pytest.mark.parametrize(
    "of_mice, of_holes",
    [
        (["a", "b"], pd.Categorical(["a", "b"])),
        ([1, 2], np.array([1.0, 2.0])),
        ([("a", 1), ("a", 2)], pd.MultiIndex.from_tuples([("a", 1), ("a", 2)])),
        ([("a",), "b"], [("a",), "b"]),
        (DAYS, pd.Series(DAYS)),
        (DAYS.tolist(), DAYS.tolist()),
        (TENTHS, TENTHS.astype("f8")),
    ],
)
def test_group_labels(client, of_mice, of_holes):
    got = client.solve([0, 10], [9, 1], mouse_groups=of_mice, hole_groups=of_holes)
    assert got.total_distance == 18


def test_errors_are_raised_by_solve_and_yielded_by_solve_many(client):
    cases = [
        (([1, 2, 3], [0]), Infeasible, "INFEASIBLE"),
        (([np.nan], [0]), InvalidArgument, "INVALID_ARGUMENT"),
        (([None], [0]), InvalidArgument, "INVALID_ARGUMENT"),
        (([-4 * 10**18] * 2, [4 * 10**18] * 2), SolveError, "OVERFLOW"),
    ]
    answers = client.solve_many(Problem(*sides) for sides, _, _ in cases)
    for sides, kind, code in cases:
        with pytest.raises(SolveError) as raised:
            client.solve(*sides)
        for error in (raised.value, next(answers), pickle.loads(pickle.dumps(raised.value))):
            assert (type(error), error.code) == (kind, code) and str(error)
            assert kind is not Infeasible or error.shortfall == 2
    answers.close()
    with pytest.raises(TypeError):
        list(client.solve_many([([0], [1])]))


def test_errors_can_be_built_by_hand():
    assert issubclass(InvalidArgument, ValueError) and issubclass(SolveError, Exception)
    for error, code in [
        (SolveError("why"), "UNSPECIFIED"),
        (SolveError(message="why", code="OVERFLOW"), "OVERFLOW"),
        (Infeasible("why"), "INFEASIBLE"),
        (InvalidArgument(message="why"), "INVALID_ARGUMENT"),
        (CallError("why", "UNAVAILABLE"), "UNAVAILABLE"),
    ]:
        assert isinstance(error, SolveError) and (str(error), error.code) == ("why", code)
    assert (Infeasible("why").shortfall, Infeasible(message="why", shortfall=3).shortfall) == (0, 3)


def test_addresses_limits_and_closing():
    with serving("--max-request-size", "4KiB") as address:
        for form in (address, f"http://{address}", f"ipv4:{address},{address}"):
            client = Client(address=form, timeout=None, retries=0)
            assert client.solve([0], [1]).total_distance == 1
            with pytest.raises(SolveError) as raised:
                client.solve(range(1000), range(1000))
            assert (type(raised.value), raised.value.code) == (SolveError, "TOO_LARGE")
            client.close()
            client.close()
            with pytest.raises(ValueError):
                client.solve([0], [1])


def test_a_private_server_takes_its_limits_from_the_environment(monkeypatch):
    monkeypatch.setenv("MOUSEHOLE_MAX_POINTS", "3")
    with Client(None, timeout=30.5) as client, pytest.raises(SolveError) as raised:
        client.solve([0, 1], [0, 1])
    assert raised.value.code == "TOO_LARGE"


def test_a_server_that_is_not_there():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with Client(f"127.0.0.1:{unused.getsockname()[1]}", retries=1) as client:
            with pytest.raises(CallError) as alone:
                client.solve([0], [1])
            with pytest.raises(CallError) as many:
                list(client.solve_many([Problem([0], [1])]))
    assert alone.value.code == many.value.code == "UNAVAILABLE"


def test_tls_and_tokens(tmp_path):
    key, pem, tokens = tmp_path / "key", tmp_path / "pem", tmp_path / "tokens"
    tokens.write_text("secret")
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=release"
    make += " -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
    subprocess.run([*make.split(), "-keyout", key, "-out", pem], check=True, capture_output=True)
    flags = "--tls-cert", pem, "--tls-key", key, "--tls-client-ca", pem, "--token-file", tokens
    files = {"tls_ca": pem, "tls_cert": str(pem), "tls_key": key}
    with serving(*flags) as address:
        for form in (address, f"https://{address}"):
            with Client(form, token="secret\n", **files) as client:
                assert client.solve([0], [1]).total_distance == 1
        with Client(address, token="wrong", **files) as client, pytest.raises(CallError) as raised:
            client.solve([0], [1])
        assert raised.value.code == "UNAUTHENTICATED"
        for wrong in (
            {"token": "secret"},
            {"address": address, "tls_cert": pem},
            {"address": f"http://{address}", "tls_ca": pem},
        ):
            with pytest.raises(ValueError):
                Client(**wrong)


def test_the_plain_stubs():
    request = solver_pb2.SolveRequest(problem=solver_pb2.Problem(mice=[0], holes=[7]))
    with serving() as address, grpc.insecure_channel(address) as channel:
        stub = solver_pb2_grpc.SolverServiceStub(channel)
        [streamed] = stub.Solve(iter([request]))
        [batched] = stub.SolveBatch(solver_pb2.SolveBatchRequest(requests=[request])).responses
    assert streamed.solution.total_distance == batched.solution.total_distance == 7
    messages = "Certificate Crowd Error Plan RealCertificate RealProblem RealSolution Solution"
    for name in [*messages.split(), "SolveResponse", "SolveBatchResponse"]:
        assert getattr(solver_pb2, name).DESCRIPTOR.full_name == f"mousehole.v1.{name}"
    assert solver_pb2.ErrorCode.Name(solver_pb2.ERROR_CODE_INFEASIBLE) == "ERROR_CODE_INFEASIBLE"
    assert solver_pb2.Direction.Value("DIRECTION_DOWN") == 2
    for name in ("SolverService", "SolverServiceServicer", "add_SolverServiceServicer_to_server"):
        assert callable(getattr(solver_pb2_grpc, name))
