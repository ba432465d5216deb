"""Tables that pandas, NumPy, openpyxl and XlsxWriter really wrote, read without column flags."""

import subprocess
from pathlib import Path

import numpy as np
import odf.opendocument
import odf.table
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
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
        frame.to_excel(path, index=index, engine="odf" if path.suffix == ".ods" else "openpyxl")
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


def solve_sheet(path: Path, *flags: str) -> subprocess.CompletedProcess[str]:
    holes = path.with_name("holes.csv")
    holes.write_text("position\n10\n20\n30\n")
    command = ["mousehole", "solve", "--mice", str(path), "--holes", str(holes), *flags]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def by_openpyxl(path: Path, rows: list[list[object]], hidden: int | None = None) -> Path:
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    if hidden is not None:
        workbook.active.row_dimensions[hidden].hidden = True
    workbook.save(path)
    return path


@pytest.mark.parametrize(
    "rows",
    [
        [["position"], [11], ["=A2+10"], [31]],
        [["name", "height"], ["a", "=5+6"], ["b", "=20+1"]],
        [["position", "count"], [11, 1], [21, "=1+1"]],
    ],
)
def test_a_formula_without_a_result_is_an_error(tmp_path: Path, rows: list[list[object]]) -> None:
    run = solve_sheet(by_openpyxl(tmp_path / "a.xlsx", rows), "--skip-missing")
    assert run.returncode == 1
    assert "row 3: the formula" in run.stderr


def test_formulas_in_other_columns_do_no_harm(tmp_path: Path) -> None:
    path = by_openpyxl(tmp_path / "a.xlsx", [["position", "twice"], [11, "=2*A2"]])
    assert solve_sheet(path, "--strict").stdout == "1\n"


@pytest.mark.parametrize(("results", "status"), [((0, 0), 2), ((0, 21), 0)])
def test_formulas_that_all_store_0_are_a_doubt(
    tmp_path: Path, results: tuple[int, int], status: int
) -> None:
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write("A1", "position")
        sheet.write_formula("A2", "=1-1", None, results[0])
        sheet.write_formula("A3", "=20+1", None, results[1])
    run = solve_sheet(tmp_path / "a.xlsx", "--strict")
    assert (run.returncode, "store 0" in run.stderr) == (status, status == 2)


def test_hidden_rows_are_a_doubt(tmp_path: Path) -> None:
    xlsx = by_openpyxl(tmp_path / "a.xlsx", [["position"], [11], [25], [31]], hidden=3)
    ods = tmp_path / "a.ods"
    pd.read_excel(xlsx).to_excel(ods, index=False, engine="odf")
    document = odf.opendocument.load(ods)
    document.getElementsByType(odf.table.TableRow)[2].setAttribute("visibility", "filter")
    document.save(ods)
    for path in (xlsx, ods):
        assert "1 hidden row" in solve_sheet(path).stderr
        assert solve_sheet(path, "--strict", "--hidden-rows", "skip").stdout == "2\n"
