"""`solve_rows`, which must agree with `solve_many`."""

import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from harness import Replica

import mousehole
from mousehole import Problem

RULES = [
    {"allow_partial": True},
    {"capacities": 200},
    {"capacities": np.inf, "direction": "up", "allow_partial": True},
    {"max_distance": 30, "allow_partial": True, "minimize_longest": True},
    {"min_offset": -10, "max_offset": 200, "max_relative_distance": 0.5, "allow_partial": True},
    {"squared": True, "allow_partial": True},
    {"max_placed": 3, "least_counts": 0},
    {"penalties": 40, "hole_costs": -50},
    {"capacities": 3, "least_loads": 0, "allow_partial": True},
    {"mouse_counts": 2, "one_each_first": True, "allow_partial": True, "plan": False},
]


def assert_same_as_many(client, mice, holes, **rules):
    got = client.solve_rows(mice, holes, **rules)
    each = list(client.solve_many(Problem(*it, **rules) for it in zip(mice, holes, strict=True)))
    for name in ("total_distance", "total_cost", "longest_distance", "unplaced"):
        expected, found = [getattr(it, name) for it in each], getattr(got, name)
        if expected[0] is None:
            assert found is None
        else:
            assert (list(found), found.dtype) == (expected, np.array(expected).dtype), name
    if rules.get("plan"):
        chosen = np.full(np.shape(mice), -1)
        for row, solution in zip(chosen, each, strict=True):
            row[solution.plan.mice] = solution.plan.holes
        assert got.holes.tolist() == chosen.tolist()


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("shape", [(1, 1, 1), (300, 8, 5), (9, 150, 300), (5, 0, 2)])
@pytest.mark.parametrize("scale", [1, 0.3])
def test_rows_agree_with_many(client, monkeypatch, rules, shape, scale):
    monkeypatch.setattr("mousehole._rows._BATCH_ROWS", 140)
    random, (count, *widths) = np.random.default_rng(1), shape
    mice, holes = (random.integers(-300, 300, (width, count)).T * scale for width in widths)
    assert_same_as_many(client, mice, holes, **{"plan": True} | rules)


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        lambda it: it.astype(">f4"),
        lambda it: it * 10**15,
        lambda it: it.astype("M8[s]"),
        lambda it: [[Decimal(each) / 10 + Decimal("0.01") for each in row] for row in it.tolist()],
    ],
)
@pytest.mark.parametrize("rules", [{"plan": True}, {"normalize": True}])
def test_any_positions(client, form, rules):
    random = np.random.default_rng(1)
    mice, holes = random.integers(0, 999, (50, 3)), random.integers(0, 999, (50, 4))
    assert_same_as_many(client, form(mice), form(holes), **rules)


def test_rows_that_overflow_are_solved_in_doubles(client):
    mice, holes = np.zeros((2, 7), int), np.array([[10] * 9, [2**60] * 9])
    assert client.solve_rows(mice, holes, normalize=True).total_distance.tolist() == [10, 2**60]
    mice[0, 1:], holes = 2**60, np.array([[1] * 2 + [2**60] * 12, [2**60] * 14])
    with pytest.raises(mousehole.SolveError, match="row 0: .*round the positions too much"):
        client.solve_rows(mice, holes, normalize=True)


def test_a_row_out_of_range_does_not_wrap_after_an_overflow(client):
    with pytest.raises(mousehole.SolveError):
        client.solve_rows([[0] * 7, [-(2**63)] * 7], [[2**60] * 9, [2**62] * 9], normalize=True)


def test_squares_of_times_do_not_overflow(client):
    mice, holes = (np.array(it, "m8[s]").astype("m8[ns]") for it in ([[0], [0]], [[2], [90]]))
    got = client.solve_rows(mice, holes, squared=True)
    assert got.total_cost.tolist() == [4, 8100]
    assert list(got.total_distance) == list(got.longest_distance) == list(holes[:, 0])


def test_no_rows_and_no_plan(client):
    got = client.solve_rows(np.empty((0, 3)), np.empty((0, 4)), plan=True)
    assert (got.total_distance.shape, got.unplaced.shape, got.holes.shape) == ((0,), (0,), (0, 3))
    with pytest.raises(AttributeError, match="plan=True"):
        print(mousehole.solve_rows([[0]], [[1]]).holes)


def test_the_first_error_names_its_row(client, monkeypatch):
    monkeypatch.setattr("mousehole._rows._BATCH_ROWS", 10)
    mice, holes = np.zeros((2, 99, 2), "M8[D]")
    mice[[25, 27, 90], 1] += np.timedelta64(5, "D")
    with pytest.raises(mousehole.Infeasible, match="^row 25: .* at 1970-01-06") as failure:
        client.solve_rows(mice, holes, max_distance="1d")
    assert failure.value.shortfall == 1


def test_a_batch_over_the_servers_limits_is_split(stack):
    client = stack.enter_context(
        mousehole.Client(Replica(stack, "--max-batch 7 --max-request-size 4KiB").address)
    )
    holes = np.arange(100)[:, None]
    assert client.solve_rows(holes * 0, holes).total_distance.tolist() == list(range(100))
    with pytest.raises(mousehole.SolveError, match="^row 0: ") as failure:
        client.solve_rows(*np.zeros((2, 3, 1000)))
    assert failure.value.code == "TOO_LARGE"


@pytest.mark.parametrize(
    "wrong, cause",
    [
        ({"mice": [0, 1]}, "mice must have two dimensions"),
        ({"mice": [0, [1]]}, "mice must have two dimensions"),
        ({"mice": [{0}, {1}]}, "its row 0 is a set"),
        ({"holes": np.zeros((2, 2, 2))}, "holes must have two dimensions"),
        ({"mice": [[0, 1]]}, "mice has 1 rows, but holes has 2"),
        ({"mice": [[0, 1], [2]]}, "row 1 of mice has length 1"),
        ({"mice": pd.DataFrame([[0], [1]])}, "mice is a table"),
        ({"holes": [[0, 1], [2, np.nan]]}, "row 1: holes[1]"),
        ({"holes": [[0, 1], [None, 2]]}, "row 1: holes[0] is None"),
        ({"mice": np.ma.masked_equal([[0], [1]], 1)}, "row 1: mice[0] is --"),
        ({"mice": [[0.5], [2**60 + 1]]}, "would be rounded"),
        ({"capacities": [1, 2]}, "capacities must be one value"),
        ({"penalties": np.ones(2)}, "penalties must be one value"),
        ({"mouse_counts": 2, "plan": True}, "does not combine with mouse_counts"),
        ({"normalize": True, "plan": True}, "does not combine with normalize"),
    ],
)
def test_bad_rows_are_named(client, wrong, cause):
    with pytest.raises(mousehole.InvalidArgument, match=re.escape(cause)):
        client.solve_rows(**{"mice": [[0], [1]], "holes": [[0, 1], [2, 3]], **wrong})
