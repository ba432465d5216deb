"""A program written against version 0.1.2 of the Python package.

It calls every public item that this version added, and shares no code with the other tests. Never
edit it to make a change pass. It needs `mousehole` on the PATH.
"""

import dataclasses
import datetime as dt
import math
import pickle
import subprocess
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import mousehole
from mousehole import Certificate, Client, Infeasible, InvalidArgument, Plan, Problem, Solution
from mousehole.v1 import solver_pb2

NEW_KEYWORDS = {
    "min_offset": 1,
    "max_offset": 5,
    "max_relative_distance": 0.5,
    "least_loads": [0, 1, 0],
    "hole_costs": [0, -2, 7],
    "one_each_first": True,
}


def test_the_names_are_exported():
    assert {"solve", "solve_many"} <= set(mousehole.__all__)
    assert [int(part) for part in mousehole.__version__.split(".")[:3]] >= [0, 1, 2]


def test_every_keyword_and_attribute():
    wishes = {"mouse_counts": [3, 1], "allow_partial": True, "plan": True, "certificate": True}
    sides = [100, 200], [101, 104, 205]
    alone = mousehole.solve(*sides, **wishes, **NEW_KEYWORDS)
    [from_many] = mousehole.solve_many(problems=[Problem(*sides, **wishes, **NEW_KEYWORDS)])
    for got in (alone, from_many, pickle.loads(pickle.dumps(alone))):
        assert (type(got.total_cost), got.total_cost, got.total_distance) == (int, 15, 10)
        assert repr(got) == "Solution(total_cost=15, total_distance=10, unplaced=1)"
        assert {name: column.tolist() for name, column in got.plan.to_dict().items()} == {
            "mice": [0, 0, 1],
            "holes": [0, 1, 2],
            "counts": [1, 1, 1],
            "distances": [1, 4, 5],
        }
        assert got.unplaced_mice.tolist() == [0]
        for array in (got.plan.distances, got.unplaced_mice, got.certificate.one_each_crowd):
            assert array.dtype == np.int64 and array.flags.writeable


def test_the_defaults():
    got = mousehole.solve([9, 0, 5], [10, 1], [1, 2])
    assert got.total_cost is None and not hasattr(got, "unplaced_mice")
    defaults = dict.fromkeys([*NEW_KEYWORDS, "penalties"]) | {"one_each_first": False}
    assert dataclasses.asdict(Problem([1], [2])).items() >= defaults.items()


def test_the_classes_can_be_built_by_hand():
    a, b, c, d, e = np.arange(5).reshape(5, 1)
    assert Plan(a, b, c, d).distances is Plan(a, b, c, distances=d).distances is d
    assert Certificate(a, b, c, d, e).one_each_crowd is e
    assert Solution(1, 2, 3, "x", None, None, total_cost=4).total_cost == 4
    assert (Infeasible("why").unfilled, Infeasible("why", 1, 2).unfilled) == (0, 2)


def test_one_value_stands_for_all_entries():
    assert mousehole.solve([0, 9], [1], penalties=2).total_cost == 3
    assert mousehole.solve([0, 9], [1], penalties=[2, 0.5]).total_cost == 1.5
    assert mousehole.solve([0, 1], [0, 9], 2, least_loads=1, hole_costs=3).total_cost == 14


def test_exact_numbers_and_their_limits():
    one, more = [Decimal("1.0")], [Decimal("1.1")]
    got = mousehole.solve(one, more, max_offset=Decimal("0.1"), hole_costs=Fraction(1, 5))
    assert (got.total_distance, got.total_cost) == (0.1, 0.3)
    assert mousehole.solve([100], [105], max_relative_distance=Decimal("0.05")).unplaced == 0


def test_spans():
    early, late = np.array([0], "M8[s]"), np.array([60, 5400], "M8[s]")
    for gap in ("61s", "1h30m", dt.timedelta(minutes=2), np.timedelta64(1, "h")):
        got = mousehole.solve(early, late, min_offset=gap, max_distance="1w", plan=True)
        assert got.plan.distances[0] == got.total_distance == np.timedelta64(90, "m")
    assert mousehole.solve(late[:1], early, min_offset="-1m").unplaced == 0
    assert mousehole.solve(early, late, penalties="5s").total_cost == np.timedelta64(5, "s")


def test_a_table_of_group_labels():
    of_mice = pd.DataFrame({"site": ["x", "x"], "year": [1, 2]})
    groups = {"mouse_groups": of_mice, "hole_groups": of_mice[["year", "site"]]}
    assert mousehole.solve([0, 10], [9, 1], **groups).total_distance == 18


def test_errors():
    with pytest.raises(Infeasible) as raised:
        mousehole.solve([0], [3], 4, least_loads=3)
    for error in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        assert (error.shortfall, error.unfilled) == (0, 2)
    with pytest.raises(InvalidArgument):
        mousehole.solve([0], [3], penalties=1, max_distance=1)


def test_a_unix_socket(tmp_path):
    address = f"unix:{tmp_path}/socket"
    command = ["mousehole", "serve", "--listen", address, "--until-stdin-closes"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as server:
        assert b"listening on" in server.stderr.readline()
        with Client(address, timeout=math.inf) as client:
            assert client.solve([0], [1]).total_distance == 1


def test_the_plain_stubs():
    lists = {"least_loads": [1], "hole_costs": [1], "penalties": [1]}
    for problem in (solver_pb2.Problem, solver_pb2.RealProblem):
        assert problem(min_offset=1, max_offset=2, max_relative_distance=0.5, **lists).ByteSize()
    assert solver_pb2.SolveRequest(one_each_first=True).one_each_first
    crowd = solver_pb2.HoleCrowd(first_hole=1, last_hole=2, places=3, mice=4)
    assert solver_pb2.Error(unfilled=1, hole_crowd=crowd).hole_crowd.mice == 4
    assert solver_pb2.Solution(total_cost=1).total_cost == 1
    assert solver_pb2.RealCertificate(one_each_crowd=[1]).one_each_crowd == [1]
