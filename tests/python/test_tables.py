"""Tables that pandas and NumPy really wrote, read without column flags."""

import subprocess

import numpy as np
import pandas as pd
import pytest
import xlwt
from scipy.optimize import linear_sum_assignment

RANDOM = np.random.default_rng(5)
SCORES = [RANDOM.random(size) for size in (20, 30)]
SECONDS = [RANDOM.integers(0, 10**7, size) for size in (20, 30)]


def least(mice, holes):
    costs = np.abs(mice[:, None] - holes[None, :])
    return costs[linear_sum_assignment(costs)].sum()


def solve(folder, name, sides, write):
    paths = [folder / f"{side}-{name}" for side in ("mice", "holes")]
    for values, path in zip(sides, paths, strict=True):
        write(values, path)
    command = ["mousehole", "solve", "--mice", paths[0], "--holes", paths[1]]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def total(run):
    assert run.returncode == 0, run.stderr
    return pytest.approx(float(run.stdout), rel=1e-12)


def save(frame, path, index):
    if path.suffix in (".xlsx", ".ods"):
        frame.to_excel(path, index=index)
    elif path.suffix == ".txt":
        path.write_text(pd.DataFrame(frame).to_string(index=index, float_format=str))
    else:
        frame.to_csv(path, index=index)


NAMES = ["a.csv", "a.csv.gz", "a.zip", "a.xlsx", "a.ods", "a.txt"]


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "frame",
    [
        lambda values: pd.DataFrame({"patient_id": range(len(values)), "age": 40, "ps": values}),
        lambda values: pd.Series(values, name="height"),
    ],
)
def test_scores(tmp_path, frame, name, index):
    run = solve(tmp_path, name, SCORES, lambda values, path: save(frame(values), path, index))
    assert total(run) == least(*SCORES)


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.ods"])
def test_a_series_without_a_name(tmp_path, name, index):
    run = solve(tmp_path, name, SCORES, lambda values, path: save(pd.Series(values), path, index))
    assert total(run) == least(*SCORES)


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("name", NAMES)
def test_times(tmp_path, name, index):
    def write(seconds, path):
        times = pd.to_datetime(1_700_000_000 + seconds, unit="s")
        save(pd.DataFrame({"event": "login", "time": times}), path, index)

    assert total(solve(tmp_path, name, SECONDS, write)) == least(*SECONDS)


def test_an_index_of_times_beside_values_is_not_guessed(tmp_path):
    def write(seconds, path):
        pd.DataFrame({"value": 1.5}, pd.to_datetime(seconds, unit="s", utc=True)).to_csv(path)

    run = solve(tmp_path, "a.csv", SECONDS, write)
    assert run.returncode == 1 and "--mice-position" in run.stderr


@pytest.mark.parametrize("options", [{}, {"delimiter": ","}, {"comments": ""}])
@pytest.mark.parametrize("name", ["a.txt", "a.gz"])
def test_savetxt(tmp_path, name, options):
    def write(values, path):
        np.savetxt(path, np.c_[values * 7, values], header="weight score", **options)

    assert total(solve(tmp_path, name, SCORES, write)) == least(*SCORES)


def test_old_workbooks(tmp_path):
    def write(seconds, path):
        book = xlwt.Workbook()
        book.dates_1904 = len(seconds) == 20
        sheet, style = book.add_sheet("log"), xlwt.easyxf(num_format_str="D-MMM-YY h:mm")
        for row, time in enumerate(pd.to_datetime(seconds, unit="s")):
            sheet.write(row, 0, time.to_pydatetime(), style)
        book.save(path)

    assert total(solve(tmp_path, "a.xls", SECONDS, write)) == least(*SECONDS)
