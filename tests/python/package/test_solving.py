"""Problems and their answers, against real servers."""

import dataclasses
import datetime as dt
import inspect
import itertools
import pickle
import pydoc
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from harness import Replica
from scipy.optimize import linear_sum_assignment

import mousehole
from mousehole import Problem

DOCS = Path(__file__).parents[3] / "docs"


@pytest.mark.parametrize("is_private", [True, False])
def test_totals_and_plans_agree_with_scipy(stack, is_private):
    client = stack.enter_context(mousehole.Client(None if is_private else Replica(stack).address))
    for seed in range(200):
        random = np.random.default_rng(seed)
        mice, holes = (random.integers(-99, 99, random.integers(1, 300)) for _ in range(2))
        if seed % 2:
            mice, holes = mice / 8, holes / 8
        capacities, limit = random.integers(0, 3, len(holes)), [None, 1.5, 0][seed % 3]
        groups = [random.choice(["a", "b"][: 1 + seed % 5 // 4], len(it)) for it in (mice, holes)]
        got = client.solve(
            mice,
            holes,
            capacities,
            max_distance=limit,
            mouse_groups=groups[0],
            hole_groups=groups[1],
            allow_partial=True,
            plan=True,
        )
        distances = abs(mice[:, None] - holes.repeat(capacities))
        allowed = (groups[0][:, None] == groups[1].repeat(capacities)) & (
            distances <= (999 if limit is None else limit)
        )
        pairs = linear_sum_assignment(np.where(allowed, distances, 1e6))
        walks = distances[pairs][allowed[pairs]]
        assert (got.total_distance, got.unplaced) == (walks.sum(), len(mice) - len(walks))
        assert (abs(mice[got.plan.mice] - holes[got.plan.holes]) == got.plan.distances).all()
        assert got.plan.distances.sum() == walks.sum()
        assert sorted([*got.plan.mice, *got.unplaced_mice]) == list(range(len(mice)))
        loads = np.bincount(got.plan.holes, minlength=len(holes))
        assert got.unused_holes.tolist() == np.flatnonzero(loads < capacities).tolist()


@pytest.mark.parametrize("code", [*"bBhHiIlLefdg", ">i2", ">u8", ">f4", ">f8", "O"])
def test_any_number_type_byte_order_or_stride(client, code):
    mice, holes = np.array([5, 1, 0, 1, 9], code)[::-2], np.array([[10, 0], [1, 0]], code)[:, 0]
    got = client.solve(mice, holes, np.array([1, 2], code), plan=True)
    assert (got.total_distance, got.plan.holes.tolist()) == (6, [0, 1, 1])


def test_lists_series_and_large_integers_stay_exact(client):
    far = 2**60
    for form in [list, tuple, pd.Series, lambda it: pd.Series(it, [7], "Int64"), pd.Index]:
        total = client.solve(form([far + 1]), form([-far])).total_distance
        assert (type(total), total) == (int, 2 * far + 1)
    assert client.solve(range(3), [Decimal("0.5")], np.inf).total_distance == 2.5
    assert client.solve([], [far + 1]).total_distance == 0


def test_large_amounts_plans_and_certificates(client):
    random = np.random.default_rng(1)
    mice, holes = random.integers(-(10**6), 10**6, (2, 700_000))
    counts = random.choice([1, 200, 10**8], len(mice))
    got = client.solve(mice, holes, counts[::-1], mouse_counts=counts, plan=True, certificate=True)
    plan, proof = got.plan, got.certificate
    assert (np.bincount(plan.mice, plan.counts) == counts).all()
    assert abs(mice[plan.mice] - holes[plan.holes]) @ plan.counts == got.total_distance
    bound = proof.mouse_potentials @ counts + proof.hole_potentials @ counts[::-1]
    assert bound == got.total_distance


def test_times_in_any_unit_or_zone(client):
    mice = np.array(["2024-03-01T08:00", "2024-03-01T12:00"], "M8[m]")
    holes = pd.to_datetime(pd.Series(["2024-03-01 08:14:59.5", "2024-03-01 12:15:00.5"]))
    zoned = holes.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
    aware = [time.replace(tzinfo=dt.timezone.utc) for time in mice.tolist()]
    for sides, limit in itertools.product(
        [
            (mice, holes),
            (mice.tolist(), list(holes)),
            (aware, zoned),
            (mice.astype(">M8[s]"), holes),
        ],
        [np.timedelta64(15, "m"), dt.timedelta(minutes=15), pd.Timedelta("15min")],
    ):
        got = client.solve(*sides, max_distance=limit, allow_partial=True)
        assert (got.total_distance, got.unplaced) == (np.timedelta64(899_500, "ms"), 1)
    months = np.array(["2024-02", "2024-03"], "M8[M]")
    assert client.solve(months[:1], months[1:]).total_distance == np.timedelta64(29, "D")
    with pytest.raises(mousehole.Infeasible, match="2024-03-01T12:00.* in group 'b'"):
        client.solve(mice, holes, mouse_groups=["a", "b"], hole_groups=pd.Categorical(["a", "a"]))


DAY = np.array(["2024-01-01"], "M8[D]")


@pytest.mark.parametrize(
    "wrong, cause",
    [
        ({"mice": np.array(["NaT"], "M8[s]"), "holes": DAY}, "mice[0] is NaT"),
        ({"mice": [dt.date.min, pd.NaT], "holes": DAY}, "mice[1] is NaT"),
        ({"mice": np.ma.array([1, 2], mask=[0, 1])}, "mice[1] is --, a masked"),
        ({"mice": [[1], [2]]}, "one dimension"),
        ({"mice": pd.DataFrame({"x": [1]})}, "one dimension"),
        ({"mice": {1, 2}}, "got a set"),
        ({"mice": [[1], [2, 3]]}, "not a list of numbers"),
        ({"mice": np.array([2**63], "u8")}, "out of range"),
        ({"mice": [2**63, -1]}, "out of range"),
        ({"mice": [10**30]}, "out of range"),
        ({"mice": [5 * 10**18]}, "within ±4e18"),
        ({"mice": [2**53 + 1, 0.5]}, "would be rounded"),
        ({"mice": [2**53 + 1], "holes": [0.5]}, "would be rounded"),
        ({"mice": pd.Series([1, None], dtype="Int64")}, "mice[1] is"),
        ({"mice": [None]}, "not a number"),
        ({"mice": ["1"]}, "real numbers"),
        ({"mice": pd.Series(["1"])}, "mice[0] is '1'"),
        ({"mice": [Decimal(2**60 + 1)], "holes": [0.5]}, "would be rounded"),
        ({"holes": pd.Series([1, 2]), "capacities": pd.Series([2, 0], [1, 0])}, "another index"),
        (
            {"mice": pd.Series([1], ["a"]), "mouse_groups": pd.Series([1]), "hole_groups": [1]},
            "another index",
        ),
        ({"mouse_groups": [1], "hole_groups": ["1"]}, "never equal"),
        ({"mouse_groups": DAY.tolist(), "hole_groups": ["2024-01-01"]}, "never equal"),
        ({"mouse_groups": [("a", np.nan)], "hole_groups": [("a", 1)]}, "is missing"),
        ({"mice": DAY + np.timedelta64(3 * 10**18, "ns"), "holes": DAY}, "coarser unit"),
        ({"mice": [1j]}, "real numbers"),
        ({"mice": DAY}, "datetime64"),
        (
            {"mice": DAY + np.timedelta64(200_000, "D"), "holes": DAY.astype("M8[ns]")},
            "out of range",
        ),
        ({"mice": DAY, "holes": pd.Series(DAY).dt.tz_localize("UTC")}, "time zone"),
        ({"mice": DAY, "holes": DAY, "max_distance": 3}, "timedelta"),
        ({"mice": DAY, "holes": DAY, "max_distance": np.timedelta64(1, "M")}, "no fixed length"),
        ({"max_distance": dt.timedelta(1)}, "must be a number"),
        ({"max_distance": -0.5}, "from 0 up"),
        ({"max_distance": np.nan}, "from 0 up"),
        ({"capacities": [1.5]}, "not a count"),
        ({"capacities": []}, "length 0"),
        ({"holes": range(50), "capacities": np.arange(50) - 1}, "capacities[0] is negative"),
        ({"direction": "left"}, '"up"'),
        ({"mouse_groups": ["a"]}, "or neither"),
        ({"mouse_groups": ["a"], "hole_groups": [np.nan]}, "hole_groups[0] is missing"),
        ({"mouse_groups": pd.Series([None], dtype="string"), "hole_groups": [1]}, "is missing"),
    ],
)
def test_bad_input_names_its_cause(client, wrong, cause):
    with pytest.raises(mousehole.InvalidArgument, match=re.escape(cause)):
        client.solve(**{"mice": [1], "holes": [2], **wrong})


def test_rules_and_errors(client):
    assert client.solve([5], [4, 7], direction="up").longest_distance == 2
    assert client.solve([0, 4], [4, 8], minimize_longest=True).longest_distance == 4
    with pytest.raises(mousehole.Infeasible) as refusal:
        client.solve([0, 1, 2], [9], max_distance=7.9)
    assert refusal.value.shortfall == 2
    with pytest.raises(AttributeError, match="plan=True"):
        print(client.solve([0], [1]).plan)


def test_a_plan_as_a_table_and_who_stays_out(client):
    problem = {"mice": [0, 50, 10, 70], "holes": [1, 13], "capacities": 2, "allow_partial": True}
    got = client.solve(**problem, mouse_counts=[2, 0, 3, 1], plan=True)
    assert pd.DataFrame(got.plan.to_dict()).to_dict("list") == {
        "mice": [0, 2],
        "holes": [0, 1],
        "counts": [2, 2],
        "distances": [1, 3],
    }
    assert got.unplaced_mice.tolist() == [2, 3]
    assert client.solve([1.5], [], allow_partial=True, plan=True).unplaced_mice.tolist() == [0]
    with pytest.raises(AttributeError, match="plan=True"):
        print(client.solve(**problem).unplaced_mice)


def test_which_holes_have_places_left(client):
    def unused(*capacities):
        return client.solve([0, 1, 20], [0, 50, 2, 21], *capacities, plan=True).unused_holes

    assert [unused().tolist(), unused([1, 0, 1, np.inf]).tolist()] == [[1], [3]]
    assert client.solve([0], [1], plan=True).unused_holes.tolist() == []
    with pytest.raises(AttributeError, match="plan=True"):
        print(client.solve([0], [1]).unused_holes)


@pytest.mark.parametrize("bits", [7, 8, 28, 29, 56])
def test_numbers_of_any_width_are_decoded(monkeypatch, bits):
    monkeypatch.setattr("mousehole._varints._PIECE", 50)
    random, varints = np.random.default_rng(1), mousehole._varints
    numbers = (random.integers(0, 2**bits, 999) >> random.integers(0, bits, 999)).tolist()
    assert varints.decode(b"".join(map(varints.one, numbers))).tolist() == numbers


def test_help_is_plain_and_explains_each_keyword():
    page = pydoc.render_doc(mousehole.solve, renderer=pydoc.plaintext)
    assert re.search(r"solve\(\s*mice,\s+holes,\s+capacities=None,\s+\*,\s+mouse_counts=None", page)
    explained = ", ".join(re.findall(r"^ +([a-z_, ]+): ", page, re.MULTILINE)).split(", ")
    keywords = set(inspect.signature(mousehole.solve).parameters)
    assert set(explained) == keywords == {it.name for it in dataclasses.fields(Problem)}


def test_the_pickles_of_earlier_releases_get_the_new_fields(client):
    def pickled(kind, **slots):
        """As pickle writes a dataclass that has only these slots."""
        state = pickle.dumps((None, slots), 2)[2:-1]
        name = f"{kind.__module__}\n{kind.__name__}\n".encode()
        return pickle.loads(b"\x80\x02c" + name + b")\x81" + state + b"b.")

    [got] = client.solve_many([pickled(Problem, mice=[0], holes=[7])])
    assert got.total_distance == 7
    plan = pickled(mousehole.Plan, mice=[0], holes=[0], counts=[1])
    assert list(plan.to_dict()) == ["mice", "holes", "counts", "distances"]
    assert pickled(mousehole.Certificate, crowd=[]).penalty is None
    with pytest.raises(AttributeError, match="plan=True"):
        print(pickled(mousehole.Solution, total_distance=7).unused_holes)


def test_answers_speak_of_a_reused_array_as_it_was(client):
    def problems():
        mice, counts = np.zeros(1, int), np.zeros(1, int)
        for at in range(50):
            mice[0], counts[0] = at, 50 - at
            yield Problem(mice.view("m8[s]"), np.array([99], "m8[s]"), max_distance=dt.timedelta())
            yield Problem(mice, [99], 10, mouse_counts=counts, allow_partial=True, plan=True)

    answers = list(client.solve_many(problems()))
    for at, (error, solution) in enumerate(zip(answers[::2], answers[1::2], strict=True)):
        assert f"at {at} seconds" in str(error)
        assert solution.plan.distances.tolist() == [99 - at]
        assert solution.unplaced_mice.tolist() == [0] * (at < 40)


def test_many_problems_are_answered_lazily_and_in_order(client):
    drawn = itertools.count()
    kinds = [
        lambda at: Problem([0], [at]),
        lambda _: Problem([0], []),
        lambda _: Problem([None], []),
    ]
    answers = client.solve_many(kinds[at % 3](at) for at in drawn)
    assert next(answers).total_distance == 0
    for at, answer in zip(range(1, 20_000), answers, strict=False):
        assert (
            type(answer)
            is [mousehole.Solution, mousehole.Infeasible, mousehole.InvalidArgument][at % 3]
        )
        assert at % 3 or answer.total_distance == at
    answers.close()
    assert next(drawn) < 25_000


def test_a_failing_source_loses_no_answer_and_may_reuse_its_array(client):
    def problems():
        holes = np.zeros(1, int)
        for holes[0] in range(50):
            yield Problem([0], holes)
        raise KeyError

    totals = []
    with pytest.raises(KeyError):
        for answer in client.solve_many(problems()):
            totals.append(answer.total_distance)
    assert totals == list(range(50))


def test_both_packages_have_one_version_and_the_same_needs():
    pages = ((DOCS.parent / it / "pyproject.toml").read_text() for it in (".", "python"))
    whole, alone = (re.search(r"\[project\].*?(?=\n\n|\n\Z)", it, re.DOTALL)[0] for it in pages)
    assert whole == alone and f'version = "{mousehole.__version__}"' in whole
    assert f'\nversion = "{mousehole.__version__}"' in (DOCS.parent / "Cargo.toml").read_text()


@pytest.mark.parametrize("page", [DOCS / "python.md", DOCS.parent / "README.md"])
def test_the_manual_shows_what_python_prints(page, capsys):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)
    names = {}
    for block in blocks:
        exec(block, names)  # noqa: S102
    shown = re.findall(r"print\(.*  # (.*)", "".join(blocks))
    assert shown and capsys.readouterr().out.splitlines() == shown
