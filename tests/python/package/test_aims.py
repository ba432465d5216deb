"""Squared distances, a most to place, and least counts."""

import re
from decimal import Decimal as D

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment, linprog

import mousehole


def sides(seed, most):
    random = np.random.default_rng(seed)
    return (random.integers(-most, most, random.integers(1, 40)) for _ in range(2))


@pytest.mark.parametrize(
    "form, most, unit, square",
    [
        (lambda it: it, 999, 1, 1),
        (lambda it: it / 8, 999, 1 / 8, 1 / 64),
        (lambda it: [D(int(each)) / 1000 + D("0.0005") for each in it], 999, 1e-3, 1e-6),
        (lambda it: [D(int(each)) / 1000 + D("0.0005") for each in it], 10**12, 1e-3, 1e-6),
        (lambda it: it.astype("M8[m]"), 999, np.timedelta64(1, "m"), 3600),
        (lambda it: (it + 10**18).astype("M8[ns]"), 10**16, np.timedelta64(1, "ns"), 1e-18),
    ],
)
def test_squares_agree_with_scipy(client, form, most, unit, square):
    for seed in range(20):
        mice, holes = sides(seed, most)
        wishes = {"allow_partial": True, "plan": True, "certificate": True}
        got = client.solve(form(mice), form(holes), squared=True, **wishes)
        matrix = (mice[:, None] - holes).astype(float) ** 2 * square
        least = pytest.approx(matrix[linear_sum_assignment(matrix)].sum(), rel=1e-9)
        assert type(got.total_cost) is (int if square == 1 else float)
        assert got.total_cost == least and matrix[got.plan.mice, got.plan.holes].sum() == least
        proof = got.certificate
        assert proof.mouse_potentials.sum() + proof.hole_potentials.sum() == least
        walks = abs(mice[got.plan.mice] - holes[got.plan.holes])
        assert got.total_distance / unit == pytest.approx(walks.sum(), rel=1e-12)
        assert got.longest_distance / unit == pytest.approx(walks.max(), rel=1e-12)
        assert proof.penalty is None


def test_squares_of_integers_are_exact_or_overflow(client):
    assert client.solve([0], [3 * 10**9 + 1], squared=True).total_cost == (3 * 10**9 + 1) ** 2
    with pytest.raises(mousehole.SolveError, match="pass floats") as failure:
        client.solve([0], [4 * 10**9], squared=True)
    assert failure.value.code == "OVERFLOW"


def by_linear_program(costs, a, b, mass):
    sums = np.vstack([np.eye(len(a)).repeat(len(b), 1), np.tile(np.eye(len(b)), len(a))])
    return linprog(costs.ravel(), sums, [*a, *b], np.ones((1, costs.size)), [mass]).fun


@pytest.mark.parametrize("power, mass", [(2, None), (1, 0.8), (1, np.pi / 4), (1, 1.0)])
@pytest.mark.parametrize("root", [1, 0.5])
def test_weighted_totals_agree_with_a_linear_program(client, power, mass, root):
    for seed in range(10):
        mice, holes = sides(seed, 10**6)
        a, b = (mice % 9 + 1) ** root, (holes % 9 + 1) ** root
        rules = {"squared": power == 2, "max_placed": mass, "normalize": True}
        got = client.solve(mice, holes, mouse_weights=a, hole_weights=b, **rules)
        costs = abs(mice[:, None] - holes) ** power / 1e6**power
        least = by_linear_program(costs, a / a.sum(), b / b.sum(), mass or 1) * 1e6**power
        assert (got.total_cost or got.total_distance) == pytest.approx(least, rel=1e-7)
        assert got.unplaced == pytest.approx(1 - (mass or 1), rel=1e-12, abs=0)


def test_max_placed_is_in_the_weights_unit(client):
    got = client.solve([0, 9], [1, 7], mouse_weights=[D("0.5"), 2], max_placed=D("0.75"))
    assert (got.total_distance, got.unplaced) == (1.0, 1.75)


@pytest.mark.parametrize("most, total", [(0, 0), (1, 1), (2.0, 4), (D(9), 11), (np.inf, 11)])
def test_max_placed_keeps_the_best_pairs(client, most, total):
    assert client.solve([0, 20, 40], [3, 21, 47], max_placed=most).total_distance == total


@pytest.mark.parametrize("unit", [1, 0.5, D("0.1"), np.timedelta64(1, "h")])
def test_the_penalty_is_in_the_positions_unit(client, unit):
    mice, holes = ([it * unit for it in side] for side in ([0, 20, 40], [3, 21, 43]))
    penalty = client.solve(mice, holes, max_placed=2, certificate=True).certificate.penalty
    assert penalty / (float(unit) if isinstance(unit, D) else unit) == pytest.approx(3)


def test_least_counts_hold_where_mice_may_stay_out(client):
    def served(**rules):
        return client.solve([0, 9], [0, 1], mouse_counts=2, plan=True, **rules).plan.mice.tolist()

    assert served(allow_partial=True) == [0, 0]
    assert served(allow_partial=True, least_counts=1) == [0, 1]
    assert served(max_placed=1, least_counts=[0, 1]) == [1]
    for rules, cause in [
        ({"allow_partial": True, "least_counts": [1, 2]}, "least_counts holds even"),
        ({"max_placed": 1, "least_counts": 1}, "max_placed"),
    ]:
        with pytest.raises(mousehole.Infeasible, match=cause) as failure:
            served(**rules)
        assert failure.value.shortfall == 1 and "allow_partial" not in str(failure.value)


@pytest.mark.parametrize(
    "wrong, cause",
    [
        ({"max_placed": -1}, "max_placed is -1, not a count"),
        ({"max_placed": 0.5}, "max_placed is 0.5, not a count"),
        ({"max_placed": np.nan}, "max_placed is nan"),
        ({"max_placed": [1]}, "max_placed is [1]"),
        ({"max_placed": 1e-9, "mouse_weights": np.pi}, "max_placed is too small"),
        ({"max_placed": 1, "max_distance": 1}, "max_placed"),
        ({"least_counts": [1]}, "least_counts has length 1"),
        ({"least_counts": 2}, "least_counts"),
        ({"squared": True, "penalties": 1}, "squared"),
        ({"squared": True, "mice": np.ones(1, "m8[Y]"), "holes": []}, "fixed length"),
    ],
)
def test_bad_aims_are_named(client, wrong, cause):
    with pytest.raises(mousehole.InvalidArgument, match=re.escape(cause)):
        client.solve(**{"mice": [0, 1], "holes": [2, 3], **wrong})
