"""Offsets, relative distances, least loads, costs, penalties and one each first."""

import datetime as dt
from decimal import Decimal as D
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import mousehole

DAYS = np.array(["2024-03-01", "2024-03-02", "2024-03-05"], "M8[D]")


def test_costs_and_penalties_agree_with_scipy():
    for seed in range(100):
        random = np.random.default_rng(seed)
        mice, holes = (random.integers(-99, 99, random.integers(1, 80)) for _ in range(2))
        costs, penalties = random.integers(-20, 20, len(holes)), random.integers(0, 40, len(mice))
        if seed % 2:
            costs, penalties = costs / 8, penalties / 8
        staying_out = np.repeat(penalties[:, None], len(mice), axis=1)
        matrix = np.hstack([abs(mice[:, None] - holes) + costs, staying_out])
        got = mousehole.solve(mice, holes, hole_costs=costs, penalties=penalties, plan=True)
        assert got.total_cost == matrix[linear_sum_assignment(matrix)].sum()
        assert got.total_distance == got.plan.distances.sum()


@pytest.mark.parametrize(
    ("mice", "holes", "rules", "distance"),
    [
        ([5], [4, 5, 7], {"min_offset": 0.5}, 2),
        ([5], [2, 4, 5], {"max_offset": -1.5}, 3),
        ([5], [5, 6], {"min_offset": 0.2, "max_offset": 0.8}, None),
        ([5], [5, 6], {"min_offset": D("1e-999"), "max_offset": np.inf}, 1),
        ([5.0], [4.5, 5.75], {"min_offset": 0}, 0.75),
        ([D("1.0")], [D("1.1"), D("1.0")], {"min_offset": 0.1, "max_offset": D("0.1")}, 0.1),
        ([100], [105], {"max_relative_distance": np.float32(0.05)}, 5),
        ([D("1.1")], [D("1.21")], {"max_relative_distance": D("0.1")}, 0.11),
        ([D("1.1")], [D("1.22")], {"max_relative_distance": 0.1}, None),
        (DAYS[:1], DAYS, {"min_offset": "25h"}, np.timedelta64(4, "D")),
        (DAYS[1:2], DAYS, {"max_offset": "-1s"}, np.timedelta64(1, "D")),
        (DAYS[1:2], DAYS, {"min_offset": dt.timedelta(hours=1), "max_offset": "2d"}, None),
        ([0, 1], [0, 9], {"capacities": 2, "least_loads": 1}, 8),
    ],
)
def test_limits_go_by_the_values_as_given(mice, holes, rules, distance):
    got = mousehole.solve(mice, holes, allow_partial=True, **rules)
    assert (None if got.unplaced else got.total_distance, got.total_cost) == (distance, None)


@pytest.mark.parametrize(
    ("mice", "holes", "rules", "cost"),
    [
        ([0, 9], [1], {"penalties": 3}, 4),
        ([0, 9], [1], {"penalties": 2.5}, 3.5),
        ([0, 9], [1], {"penalties": [Fraction(1, 3)]}, 2 / 3),
        ([2**60], [2**60 + 1], {"hole_costs": -5}, -4),
        ([D("0.1")], [D("0.3")], {"hole_costs": [0.1]}, 0.3),
        ([100], [115], {"hole_costs": 0.5, "max_relative_distance": 0.15}, 15.5),
        ([0.5], [1], {"hole_costs": D("0.25")}, 0.75),
        (DAYS[:2], DAYS[:1], {"penalties": "12h"}, np.timedelta64(12, "h")),
        (DAYS[:1], DAYS[1:], {"hole_costs": ["4d", "-1h"]}, np.timedelta64(95, "h")),
        (DAYS[:1], DAYS[1:2], {"hole_costs": dt.timedelta(seconds=1)}, np.timedelta64(86401, "s")),
    ],
)
def test_costs_are_added_exactly(mice, holes, rules, cost):
    assert mousehole.solve(mice, holes, **rules).total_cost == cost


def test_one_each_first_serves_more_entries():
    def served(**rules):
        got = mousehole.solve(
            [0, 9], [0, 1], mouse_counts=2, allow_partial=True, plan=True, **rules
        )
        return list(got.plan.mice)

    assert (served(), served(one_each_first=True)) == ([0, 0], [0, 1])


def test_unmet_least_loads_are_named_in_the_callers_terms():
    with pytest.raises(mousehole.Infeasible, match="reach the 2 places at 2024-03-05") as failure:
        mousehole.solve(DAYS[1:], DAYS[2:], 2, least_loads=2, max_distance="1d", allow_partial=True)
    assert failure.value.unfilled == 1


@pytest.mark.parametrize(
    ("positions", "rules", "cause"),
    [
        ([0, 1], {"min_offset": 0.8, "max_offset": 0.2}, "min_offset is above"),
        ([0, 1], {"min_offset": np.nan}, "min_offset"),
        ([0, 1], {"max_offset": "5s"}, "must be a number"),
        ([0, 1], {"max_relative_distance": 2}, "max_relative_distance"),
        ([0, 1], {"hole_costs": [1]}, "hole_costs"),
        ([0, 1], {"hole_costs": [1, np.nan]}, "hole_costs"),
        ([0, 1], {"penalties": -1}, "penalties"),
        ([0, 1], {"penalties": 1, "max_distance": 1}, "max_distance"),
        ([0, 1], {"least_loads": 2}, "least_loads"),
        ([0, 2**60 + 1], {"penalties": 0.5}, "would be rounded"),
        ([0, 2**60], {"penalties": D("0.01")}, "cannot be added exactly"),
        (DAYS, {"penalties": 5}, "must be durations"),
        (DAYS, {"max_relative_distance": 0.1}, "points in time"),
    ],
)
def test_bad_values_are_named(positions, rules, cause):
    with pytest.raises(mousehole.InvalidArgument, match=cause):
        mousehole.solve(positions, positions, **rules)
