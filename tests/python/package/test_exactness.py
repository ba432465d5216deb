"""Times, decimals and group labels from the real libraries: the right number, or an error."""

import datetime as dt
import itertools
import random
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import mousehole

NEW_YORK = ZoneInfo("America/New_York")
NOON = dt.datetime.combine(dt.date(2024, 1, 1), dt.time(12))

#: Each makes a column from a list.
COLUMNS = {
    "list": list,
    "pandas": pd.Series,
    "pandas index": pd.Index,
    "pandas categories": lambda it: pd.Series(it).astype("category"),
    "pandas on arrow": lambda it: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(it))),
    "polars": pl.Series,
    "arrow": pa.array,
    "arrow chunks": lambda it: pa.chunked_array([pa.array(it)]),
    "arrow dictionary": lambda it: pa.chunked_array([pa.array(it).dictionary_encode()]),
}
each_column = pytest.mark.parametrize("column", COLUMNS.values(), ids=COLUMNS)


def refuses(cause):
    return pytest.raises(mousehole.InvalidArgument, match=re.escape(cause))


@each_column
def test_zones_count(client, column):
    zoned, plain = column([NOON.replace(tzinfo=NEW_YORK)]), column([NOON])
    for other in COLUMNS.values():
        in_london = other([NOON.replace(tzinfo=ZoneInfo("Europe/London"))])
        assert client.solve(zoned, in_london).total_distance == np.timedelta64(5, "h")
        assert client.solve(plain, other([NOON])).total_distance == np.timedelta64(0, "h")
        with refuses("time zone"):
            client.solve(zoned, other([NOON]))


@each_column
def test_a_gap_is_never_filled(client, column):
    for first in (1, NOON, Decimal("0.5")):
        with refuses("mice[1]"):
            client.solve(column([first, None]), [first, first])
        with refuses("mouse_groups[1] is missing"):
            client.solve([1, 2], [1], mouse_groups=column([first, None]), hole_groups=[first])


@pytest.mark.parametrize(
    "times",
    [
        [NOON.replace(year=2600), pd.Timestamp(1)],
        [np.datetime64("2600-01-01"), np.datetime64(1, "ns")],
        [dt.date.min, np.datetime64(1, "ns")],
        [dt.timedelta(days=200_000), pd.Timedelta(1)],
        [np.timedelta64(200_000, "D"), np.timedelta64(1, "ns")],
        [dt.timedelta.max, dt.timedelta()],
    ],
)
def test_far_times_do_not_wrap(client, times):
    with refuses("out of range"):
        client.solve(times, times[1:] * 2)


def test_a_list_may_mix_units_but_not_kinds(client):
    mice = [np.datetime64("2024-01"), NOON.date(), NOON, pd.Timestamp(NOON) + pd.Timedelta(1)]
    assert client.solve(mice, [NOON], 4).total_distance == np.timedelta64(86_400 * 10**9 + 1, "ns")
    earliest = dt.datetime.min.replace(tzinfo=dt.timezone(dt.timedelta(hours=1)))
    in_utc = earliest.replace(tzinfo=dt.timezone.utc)
    assert client.solve([earliest], [in_utc]).total_distance == np.timedelta64(1, "h")
    second = np.timedelta64(1, "s")
    for mixed in ([second, 5], [5, second], [second, np.datetime64(1, "s")], [NOON, in_utc]):
        with refuses("mice[1] is"):
            client.solve(mixed, [second] * 2)


@pytest.mark.parametrize(
    "limit, nanoseconds",
    [
        ("5s", 5 * 10**9),
        ("1h30m", 5400 * 10**9),
        (" 2 days 1 ns ", 172_800 * 10**9 + 1),
        ("1.001ms", 1_001_000),
        ("0.3s", 3 * 10**8),
        ("7µs", 7000),
        ("1w", 604_800 * 10**9),
        (pd.Timedelta(7), 7),
        (np.timedelta64(3, "10ns"), 30),
    ],
)
def test_a_limit_on_times_includes_its_end(client, limit, nanoseconds):
    holes = np.array([nanoseconds, nanoseconds + 1], "M8[ns]")
    mice = np.zeros(2, "M8[ns]")
    got = client.solve(mice, holes, max_distance=limit, allow_partial=True, plan=True)
    assert list(got.plan.distances) == [np.timedelta64(nanoseconds, "ns")]


@pytest.mark.parametrize(
    "limit", [dt.timedelta.max, dt.timedelta(days=213_503_983), np.timedelta64(2**62, "W")]
)
def test_a_huge_limit_on_times_allows_everything(client, limit):
    got = client.solve([NOON], [NOON.replace(year=2025)], max_distance=limit)
    assert got.total_distance == np.timedelta64(366, "D")


def test_the_spans_that_the_flags_take(client):
    lines = (Path(__file__).parents[2] / "spans.txt").read_text(encoding="utf-8").splitlines()
    start = np.array([0], "m8[ns]")
    for span, seconds in (line.split(" = ") for line in lines[1:]):
        if seconds == "refused":
            with refuses('such as "5s"'):
                client.solve(start, start, min_offset=span)
            continue
        hole = start + np.timedelta64(int(Decimal(seconds) * 10**9), "ns")
        assert client.solve(start, hole, min_offset=span, max_offset=span).unplaced == 0, span


@pytest.mark.parametrize("limit", ["", "5", "-5s", "1M", "1y", "5s!", "1h30", "1,5s", "1e3s"])
def test_a_doubtful_span_is_refused(client, limit):
    with refuses('such as "5s"'):
        client.solve([NOON], [NOON], max_distance=limit)


@each_column
def test_decimals_are_solved_by_their_digits(client, column):
    mice, holes = (column([Decimal(f"1700000000.00000000{it}")]) for it in (1, 4))
    assert client.solve(mice, holes).total_distance == 3e-9
    for limit in (0.3, Decimal("0.3"), Fraction(3, 10), np.float32(0.3)):
        got = client.solve(column([Decimal("0.8")]), [Decimal("1.1")], max_distance=limit)
        assert (got.total_distance, got.longest_distance) == (0.3, 0.3)
    with pytest.raises(mousehole.Infeasible, match=r"at 1700000000\.000000001 "):
        client.solve(mice, holes, max_distance=Decimal("2.99999999999999999999e-9"))


def test_ratios_agree_with_trying_every_plan(client):
    draw = random.Random(1).randrange
    kinds = [
        lambda: 10**17 + Fraction(draw(99), draw(1, 12)),
        lambda: Decimal(f"{10**17 + draw(9)}.{draw(1000)}"),
        lambda: 10**17 + draw(9),
    ]
    for _ in range(100):
        mice, holes = ([kinds[draw(3)]() for _ in range(count)] for count in (3, 4))
        walks = np.array([[abs(Fraction(it) - Fraction(hole)) for hole in holes] for it in mice])
        best = min(walks[range(3), it].sum() for it in itertools.permutations(range(4), 3))
        got = client.solve(mice, holes, plan=True, certificate=True)
        chosen, proof = walks[got.plan.mice, got.plan.holes], got.certificate
        assert (got.total_distance, chosen.sum()) == (float(best), best)
        assert got.plan.distances.tolist() == list(map(float, chosen))
        bound = proof.mouse_potentials.sum() + proof.hole_potentials.sum()
        assert bound == pytest.approx(float(best))


@pytest.mark.skipif(np.finfo(np.longdouble).nmant <= 52, reason="longdouble is a double here")
def test_longdoubles_keep_their_last_bits(client):
    one, bit = np.longdouble(1), 2.0**-60
    for column in (list, np.array):
        assert client.solve(column([one]), column([one + bit])).total_distance == bit
        assert client.solve(column([one * 2**60 + 1]), [2**60]).total_distance == 1
        with refuses("not a count"):
            client.solve([0], [1], column([one + bit]))
        with refuses("would be rounded"):
            client.solve(column([one + bit]), [1.0])


def test_wide_integers_and_converted_doubles(client):
    assert client.solve(pl.Series([2**60 + 1], dtype=pl.Int128), [2**60]).total_distance == 1
    mice, holes = np.random.default_rng(1).random((2, 500)) ** 4
    got = client.solve(list(map(Decimal, mice)), list(map(Fraction, holes)))
    assert got.total_distance == client.solve(mice, holes).total_distance


@pytest.mark.parametrize(
    "wrong, cause",
    [
        ({"mice": [Decimal("0.1" + "0" * 20 + "1")]}, "cannot be solved exactly"),
        ({"mice": [Fraction(1, it) for it in range(1, 5000)]}, "cannot be solved exactly"),
        ({"mice": [Decimal("1700000000.000000001")], "holes": [0.5]}, "would be rounded"),
        ({"mice": [Fraction(1, 3), 0.5]}, "would be rounded"),
        ({"mice": [Decimal("1e-999999999")]}, "out of range"),
        ({"mice": [Decimal("1e999999999")]}, "out of range"),
        ({"mice": [Decimal("sNaN")]}, "not a number"),
        ({"mice": [Decimal("Infinity")]}, "mice[0]"),
        ({"capacities": [Decimal("1.00000000000000000001")]}, "not a count"),
        ({"capacities": Fraction(2**60 + 1, 2**60)}, "not a count"),
        ({"max_distance": "5s"}, "must be a number"),
    ],
)
def test_what_cannot_be_exact_is_refused(client, wrong, cause):
    with refuses(cause):
        client.solve(**{"mice": [1], "holes": [2], **wrong})


def pair_up_in_order(client, of_mice, of_holes):
    """Whether each side's two labels differ, and equal the other side's. The nearest do not pair."""
    got = client.solve([0, 10], [9, 1], mouse_groups=of_mice, hole_groups=of_holes)
    return got.total_distance == 18


INSTANTS = np.array([1, 2], "M8[ns]")
DATES = [dt.date(2024, 1, 1), dt.date(2024, 1, 2)]
TENTHS = np.array([0.1, 0.7], "f4")
TWICE_HALF_PAST_ONE = [dt.datetime(2024, 11, 3, 1, 30, tzinfo=NEW_YORK, fold=it) for it in (0, 1)]


@each_column
@pytest.mark.parametrize(
    "labels, others",
    [
        (DATES, DATES),
        (DATES, np.array(DATES, "M8[ns]")),
        ([dt.timedelta(1), dt.timedelta(2)], np.array([1, 2], "m8[D]").astype("m8[ns]")),
        (
            [it.replace(tzinfo=NEW_YORK) for it in (NOON, NOON.replace(hour=13))],
            pd.to_datetime(["2024-01-01 17:00", "2024-01-01 18:00"], utc=True),
        ),
        ([0.1, 0.7], TENTHS),
        ([Decimal("0.1"), Decimal("0.7")], [0.1, 0.7]),
        ([2**60, 2**60 + 1], np.array([2**60, 2**60 + 1], "u8")),
        (["a", "b"], np.array(["a", "b"])),
    ],
)
def test_labels_are_equal_across_libraries(client, column, labels, others):
    assert pair_up_in_order(client, column(labels), others)
    assert pair_up_in_order(client, others, column(labels))


@pytest.mark.parametrize(
    "of_mice, of_holes",
    [
        (INSTANTS, INSTANTS),
        (pl.Series(INSTANTS), list(pd.Series(INSTANTS))),
        (pa.array(INSTANTS), list(INSTANTS)),
        (TWICE_HALF_PAST_ONE, [it.astimezone(dt.timezone.utc) for it in TWICE_HALF_PAST_ONE]),
        (pl.Series(TENTHS), list(TENTHS.astype("f2"))),
        (np.array([1 / 3, 2 / 3], "f4"), [1 / 3, 2 / 3]),
        ([("a", it) for it in TENTHS], [("a", 0.1), ("a", 0.7)]),
        ([("a", it) for it in INSTANTS], pd.DataFrame({"site": "a", "time": INSTANTS})),
    ],
)
def test_labels_keep_their_precision(client, of_mice, of_holes):
    assert pair_up_in_order(client, of_mice, of_holes)


@pytest.mark.parametrize(
    "of_mice, of_holes, cause",
    [
        (TENTHS, [0.1, 0.100000001], "too coarse"),
        (np.array([2**24, 1], "f4"), [2**24 + 1, 1], "too coarse"),
        (pl.Series([NOON.replace(tzinfo=NEW_YORK)] * 2), [NOON] * 2, "never equal"),
        (np.array([1, 2], "m8[ns]"), [1, 2], "never equal"),
        (pl.Series([1, 2]).cast(pl.Time), [dt.time()] * 2, "nanoseconds"),
        ([[1], [2]], [1, 2], "must hold labels"),
        (pd.DataFrame({"a": [1, 2], "b": [1, None]}), [(1, 1)] * 2, "mouse_groups[1] is missing"),
        (pd.DataFrame({"a": [1, 2], "b": 1}), [1, 2], "never equal"),
        (pd.DataFrame({"a": [1, 2], "b": 1}), pd.DataFrame({"b": [1, 2], "c": 1}), "same names"),
    ],
)
def test_labels_that_cannot_be_compared_are_refused(client, of_mice, of_holes, cause):
    with refuses(cause):
        pair_up_in_order(client, of_mice, of_holes)


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table])
def test_groups_may_be_tables(client, table):
    random = np.random.default_rng(1)
    mice, holes = random.integers(0, 999, (2, 300))
    left, right = ({it: random.integers(0, 3, 300) for it in "abc"} for _ in range(2))

    def total(of_mice, of_holes):
        groups = {"mouse_groups": of_mice, "hole_groups": of_holes}
        return client.solve(mice, holes, **groups, allow_partial=True).total_distance

    expected = total(*(9 * it["a"] + 3 * it["b"] + it["c"] for it in (left, right)))
    assert total(table(left), table(right)) == expected
    assert total(table(left), pd.DataFrame(right)[["c", "a", "b"]]) == expected
    assert total(table(left), pd.DataFrame(right).add_prefix("other_")) == expected
    assert total(table({"a": left["a"]}), right["a"]) == total(left["a"], right["a"])
    with pytest.raises(mousehole.Infeasible, match=r"in group \('x', 2\)"):
        client.solve([0], [0], mouse_groups=table({"a": ["x"], "b": [2]}), hole_groups=[("x", 1)])


@pytest.mark.parametrize("exact", [Decimal("0.1"), Fraction(1, 10)])
def test_a_repeated_exact_label_is_compared_with_floats_once(client, monkeypatch, exact):
    counts, keys = [], mousehole._groups._keys
    monkeypatch.setattr("mousehole._groups._keys", lambda it: counts.append(len(it)) or keys(it))
    got = client.solve(range(99), range(99), mouse_groups=[exact] * 99, hole_groups=[0.1] * 99)
    assert (got.total_distance, counts) == (0, [2])
