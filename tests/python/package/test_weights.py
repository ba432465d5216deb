"""Weights in place of counts, and Wasserstein distances."""

import re
from decimal import Decimal as D
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from scipy.stats import wasserstein_distance

import mousehole
from mousehole import Problem

YEAR = 365 * 86_400 * 10**9

#: Each makes weights from whole numbers.
WEIGHTS = {
    "integers": lambda it: it,
    "decimals": lambda it: [D(int(each)) / 1000 for each in it],
    "fractions": lambda it: [Fraction(int(each), 7) for each in it],
    "shares": lambda it: it / it.sum(),
    "doubles": np.sqrt,
    "tiny": lambda it: np.sqrt(it) * 1e-300,
    "singles": lambda it: np.sqrt(it).astype("f4"),
}


def samples(seed, most=10**6):
    random = np.random.default_rng(seed)
    mice, holes = (random.integers(-most, most, random.integers(1, 60)) for _ in range(2))
    return mice, holes, random.integers(1, 999, len(mice)), random.integers(1, 999, len(holes))


@pytest.mark.parametrize("form", WEIGHTS.values(), ids=WEIGHTS)
def test_normalized_totals_agree_with_scipy(client, form):
    for seed in range(40):
        mice, holes, *whole = samples(seed)
        mice, holes = (mice / 7, holes / 7) if seed % 2 else (mice, holes)
        weights = {"mouse_weights": form(whole[0]), "hole_weights": form(whole[1])}
        got = client.solve(mice, holes, **weights, normalize=True, plan=True, certificate=True)
        a, b = (np.array(it, float) for it in weights.values())
        a, b, plan, proof = a / a.sum(), b / b.sum(), got.plan, got.certificate
        total = pytest.approx(wasserstein_distance(mice, holes, a, b), rel=1e-11)
        assert got.total_distance == total and plan.weights @ plan.distances == total
        assert proof.mouse_potentials @ a + proof.hole_potentials @ b == total
        assert np.bincount(plan.mice, plan.weights) == pytest.approx(a, abs=1e-14)
        assert np.bincount(plan.holes, plan.weights) == pytest.approx(b, abs=1e-14)
        assert (got.unplaced, len(got.unplaced_mice), len(got.unused_holes)) == (0, 0, 0)
        assert plan.counts is None and "counts" not in plan.to_dict()


@pytest.mark.parametrize("scale", [1, 10**12])
def test_costs_are_for_a_weight_of_one(client, scale):
    for seed in range(10):
        mice, holes, a, b = samples(seed, 999)
        a, b, costs = np.sqrt(a), np.sqrt(b), holes % 7 - 3
        saved = (abs(mice[:, None] - holes) + costs - 200).ravel()
        sums = [np.eye(len(a)).repeat(len(b), 1), np.tile(np.eye(len(b)), len(a))]
        best = linprog(saved, np.vstack(sums), [*a, *b]).fun + 200 * a.sum()
        rules = {"hole_costs": costs * scale, "penalties": 200 * scale}
        got = client.solve(mice * scale, holes * scale, mouse_weights=a, hole_weights=b, **rules)
        assert got.total_cost == pytest.approx(best * scale, rel=1e-9)


@pytest.mark.parametrize("number", [D, Fraction, float])
def test_short_weights_are_exact(client, number):
    a, b = ([number(it) for it in side.split()] for side in ("0.1 0.2 0.7", "0.3 0.05 0"))
    got = client.solve(
        [0, 2, 50], [1, 5, 9], mouse_weights=a, hole_weights=b, allow_partial=True, plan=True
    )
    assert (got.total_distance, got.unplaced) == (2.55, 0.65)
    assert got.plan.weights.tolist() == [0.1, 0.2, 0.05]
    assert (got.unplaced_mice.tolist(), got.unused_holes.tolist()) == ([2], [])


def test_simple_shares_leave_no_slivers(client):
    sides, rules = ([0, 0, 9], [9, 0]), {"max_distance": 0, "minimize_longest": True, "plan": True}
    for weights in (
        {"mouse_weights": 1 / 3, "hole_weights": [1 / 3, 2 / 3]},
        {"capacities": [7, 14], "normalize": True},
    ):
        assert client.solve(*sides, **weights, **rules).plan.weights.tolist() == [1 / 3] * 3


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("group_count", [1, 5])
def test_sums_that_are_equal_up_to_noise_stay_equal(client, dtype, group_count):
    for seed in range(30):
        random = np.random.default_rng(seed)
        a, b = (random.random((size, group_count)).astype(dtype) for size in (70, 300))
        a, b = (it / it.sum(axis=0, dtype="f8").astype(dtype) for it in (a, b))
        got = client.solve(
            random.random(a.size),
            random.random(b.size),
            mouse_weights=a.ravel(),
            hole_weights=b.ravel(),
            mouse_groups=np.arange(a.size) % group_count,
            hole_groups=np.arange(b.size) % group_count,
            plan=True,
        )
        assert (got.unplaced, len(got.unused_holes)) == (0, 0)


def test_the_errors_of_many_equal_weights_do_not_add_up(client):
    mice, weights = np.arange(200_000.0), np.repeat([np.pi, np.e], 100_000)
    got = client.solve(mice, mice, mouse_weights=weights, normalize=True)
    assert got.total_distance == pytest.approx(50_000 * (np.pi - np.e) / (np.pi + np.e), rel=1e-12)


@pytest.mark.parametrize(
    "room", [{"capacities": np.inf}, {"hole_weights": [1e30, np.inf]}, {"hole_weights": 10**18}, {}]
)
def test_ample_holes_cost_no_digits(client, room):
    got = client.solve([0, 9], [1, 7], mouse_weights=[np.pi / 1e9, np.e / 1e9], plan=True, **room)
    assert got.total_distance == pytest.approx((np.pi + 2 * np.e) / 1e9, rel=1e-13, abs=0)
    assert got.unused_holes.tolist() == [0, 1]


def test_an_unlimited_capacity_takes_any_weight(client):
    assert client.solve([0, 1], [3], np.inf, mouse_weights=[1e20, 3e20]).total_distance == 9e20


@pytest.mark.parametrize(
    "form, unit",
    [
        (lambda it: it + 10**18, 1),
        (lambda it: [D(int(each)) / 100 for each in it], 0.01),
        (lambda it: (it + 10**18).astype("M8[ns]"), np.timedelta64(1, "ns")),
    ],
)
@pytest.mark.parametrize("most", [10**6, YEAR])
def test_exact_positions_do_not_overflow(client, form, unit, most):
    problems = [samples(seed, most) for seed in range(20)]
    answers = client.solve_many(
        Problem(form(x), form(y), mouse_weights=a**0.5, hole_weights=b, normalize=True, plan=True)
        for x, y, a, b in problems
    )
    for (mice, holes, a, b), got in zip(problems, answers, strict=True):
        total = wasserstein_distance(mice, holes, a**0.5, b)
        assert got.total_distance / unit == pytest.approx(total, rel=1e-11, abs=0.5)
        walks = abs(mice[got.plan.mice] - holes[got.plan.holes])
        assert got.plan.distances / unit == pytest.approx(walks, rel=1e-15)


def test_limits_stay_exact_after_an_overflow(client):
    start, limit = np.datetime64("2024-01-01", "ns"), np.timedelta64(200, "D")
    mice, holes = [start, start + 3 * limit], [start + limit, start + 4 * limit]
    holes[1] += np.timedelta64(1, "s")
    rules = {"mouse_weights": np.pi / 4, "max_distance": limit, "allow_partial": True}
    got = client.solve(mice, holes, **rules)
    assert (got.unplaced, got.longest_distance) == (pytest.approx(np.pi / 4), limit)
    assert got.total_distance / limit == pytest.approx(np.pi / 4)


@pytest.mark.parametrize(
    "mice, holes, rules",
    [
        ([0, 2**61], [10**6 + 1, 2**61 + 10**6], {}),
        ([0], [2**60 + 1], {"max_distance": 2**60 + 1}),
        ([10**6], [115 * 10**4], {"max_relative_distance": 0.15}),
    ],
)
def test_doubles_that_could_change_the_answer_are_not_used(client, mice, holes, rules):
    with pytest.raises(mousehole.SolveError, match="coarser unit") as failure:
        client.solve(mice, holes, mouse_weights=np.pi / 4, **rules)
    assert failure.value.code == "OVERFLOW"


def test_a_total_of_times_keeps_its_fraction(client):
    days = np.array(["2024-01-01", "2024-01-02"], "M8[D]")
    assert client.solve(days, days[:1], normalize=True).total_distance == np.timedelta64(12, "h")
    heavy = client.solve(days[:1], days[1:], np.inf, mouse_weights=10**6 + 0.5)
    assert heavy.total_distance == np.timedelta64(24 * 10**6 + 12, "h")


def test_a_shortfall_is_a_weight(client):
    with pytest.raises(mousehole.Infeasible, match="outweigh the holes by 0.25;") as failure:
        client.solve([0], [1], mouse_weights=1.25)
    assert failure.value.shortfall == 0.25
    with pytest.raises(mousehole.Infeasible, match="a weight of 0.5 at 9 can reach a weight of 0;"):
        client.solve([0, 9], [1], normalize=True, max_distance=1)


@pytest.mark.parametrize(
    "wrong, cause",
    [
        ({"mouse_weights": [1, -0.5]}, "mouse_weights[1] is -0.5"),
        ({"hole_weights": [D(1), D("-0.5")]}, "hole_weights[1] is -0.5"),
        ({"hole_weights": pd.Series([1, None])}, "hole_weights[1] is nan"),
        ({"mouse_weights": [1, None]}, "mouse_weights[1] is None"),
        ({"mouse_weights": [0, 0.0]}, "mouse_weights[0] to mouse_weights[1] are all 0"),
        ({"mouse_weights": [1, np.inf]}, "mouse_weights[1] is inf"),
        ({"mouse_weights": np.nan}, "mouse_weights[0] is nan"),
        ({"mouse_weights": [1]}, "mouse_weights has length 1"),
        ({"mouse_weights": ["1", "2"]}, "real numbers"),
        ({"mouse_weights": 1e308}, "out of range"),
        ({"mouse_weights": [1, Fraction(1, 10**20)]}, "cannot be solved exactly"),
        ({"mouse_weights": np.pi, "hole_weights": 1e-9 * np.e}, "hole_weights is too small"),
        ({"mouse_weights": np.pi / 4, "minimize_longest": True}, "minimize_longest does not"),
        ({"mouse_weights": 1, "mouse_counts": 1}, "mouse_weights or mouse_counts"),
        ({"hole_weights": 1, "capacities": 1}, "hole_weights or capacities"),
        ({"hole_weights": 1, "least_loads": 1}, "least_loads counts whole mice"),
        ({"normalize": True, "least_counts": 1}, "least_counts counts whole mice"),
        ({"normalize": True, "one_each_first": True}, "one_each_first counts whole mice"),
        ({"normalize": True, "max_placed": -0.5}, "max_placed is -0.5"),
        ({"normalize": True, "capacities": np.inf}, "must be finite"),
        ({"normalize": True, "capacities": [1, -1]}, "capacities[1] is -1"),
        ({"normalize": True, "mouse_counts": 0}, "all 0"),
        ({"normalize": True, "holes": []}, "holes is empty"),
        ({"hole_weights": 1, "mice": np.ones(1, "m8[M]"), "holes": []}, "fixed length"),
        ({"mice": pd.Series([0, 1]), "mouse_weights": pd.Series([1, 2], [1, 0])}, "another index"),
    ],
)
def test_bad_weights_are_named(client, wrong, cause):
    with pytest.raises(mousehole.InvalidArgument, match=re.escape(cause)):
        client.solve(**{"mice": [0, 1], "holes": [2, 3], **wrong})
