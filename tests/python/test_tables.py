"""Tables that pandas, NumPy and the writers of workbooks really wrote."""

import struct
import subprocess
from pathlib import Path

import numpy as np
import odf.opendocument
import odf.table
import openpyxl
import openpyxl.worksheet.table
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


def solve(folder, name, sides, write, *flags):
    paths = [folder / f"{side}-{name}" for side in ("mice", "holes")]
    for values, path in zip(sides, paths, strict=True):
        write(values, path)
    command = ["mousehole", "solve", "--mice", paths[0], "--holes", paths[1], *flags]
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


def by_xlwt(rows: list[list[object]]) -> xlwt.Workbook:
    """The rows are on the second sheet, and the first is empty."""
    book = xlwt.Workbook()
    book.add_sheet("empty")
    sheet = book.add_sheet("data")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell is not None:
                sheet.write(row, column, cell)
    return book


def by_odfpy(rows: list[list[object]]) -> odf.opendocument.OpenDocument:
    """A cell is text, a number, or its attributes."""
    document, sheet = odf.opendocument.OpenDocumentSpreadsheet(), odf.table.Table(name="Bo's v1.0")
    document.spreadsheet.addElement(sheet)
    for cells in rows:
        sheet.addElement(row := odf.table.TableRow())
        for cell in cells:
            if isinstance(cell, str):
                cell = {"valuetype": "string", "stringvalue": cell}
            elif not isinstance(cell, dict):
                cell = {"valuetype": "float", "value": cell}
            row.addElement(odf.table.TableCell(**cell))
    return document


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
    book = by_xlwt([["position"], [11], [25], [31]])
    book.get_sheet(0).row(1).hidden = book.get_sheet(1).row(2).hidden = True
    book.save(tmp_path / "a.xls")
    for path in (xlsx, ods, tmp_path / "a.xls"):
        assert "1 hidden row" in solve_sheet(path).stderr
        assert solve_sheet(path, "--strict", "--hidden-rows", "skip").stdout == "2\n"


def test_formulas_that_xlwt_and_odfpy_leave_uncomputed_are_not_dropped(tmp_path: Path) -> None:
    by_xlwt([["position"], [11], [xlwt.Formula("A2+10")]]).save(tmp_path / "a.xls")
    run = solve_sheet(tmp_path / "a.xls", "--strict")
    assert (run.returncode, "may be no result" in run.stderr) == (2, True)
    by_odfpy([["position"], [11], [{"formula": "of:=[.A2]+10"}]]).save(tmp_path / "a.ods")
    run = solve_sheet(tmp_path / "a.ods")
    assert (run.returncode, "row 3: the formula" in run.stderr) == (1, True)


@pytest.mark.parametrize("name", ["a.xlsx", "a.xls", "a.ods"])
def test_a_result_has_15_digits_and_a_constant_all(tmp_path: Path, name: str) -> None:
    path, result, constant = tmp_path / name, 10.3 - 0.2, 20.00000000000001
    if name == "a.xlsx":
        with xlsxwriter.Workbook(path) as workbook:
            sheet = workbook.add_worksheet()
            sheet.write_column("A1", ["position", None, constant])
            sheet.write_formula("A2", "=10.3-0.2", None, result)
    elif name == "a.xls":
        by_xlwt([["position"], [xlwt.Formula("10.3-0.2")], [constant]]).save(path)
        # xlwt cannot store a result, so it is put in the place of the empty text.
        empty = struct.pack("<Q", 0xFFFF000000000003)
        path.write_bytes(path.read_bytes().replace(empty, struct.pack("<d", result)))
    else:
        formula = {"formula": "of:=10.3-0.2", "valuetype": "float", "value": result}
        by_odfpy([["position"], [formula], [constant]]).save(path)
    plan = solve_sheet(path, "--strict", "--plan").stdout
    assert result != 10.1 and ",10.1,10," in plan and f",{constant},20," in plan


TOTALLED = [["name", "position"], ["a", 11], ["b", 21], ["Yhteensä", 32]]


def totals_by_xlsxwriter(path: Path) -> None:
    columns = [
        {"header": "name", "total_string": "Yhteensä"},
        {"header": "position", "total_function": "sum"},
    ]
    with xlsxwriter.Workbook(path) as workbook:
        options = {"data": TOTALLED[1:3], "columns": columns, "total_row": True}
        workbook.add_worksheet().add_table("A1:B4", options)


def totals_by_openpyxl(path: Path) -> None:
    rows = [*TOTALLED[:3], ["Yhteensä", "=SUBTOTAL(109,B2:B3)"]]
    workbook = openpyxl.load_workbook(by_openpyxl(path, rows))
    table = openpyxl.worksheet.table.Table(displayName="Mice", ref="A1:B4", totalsRowCount=1)
    workbook.active.add_table(table)
    workbook.save(path)


def totals_by_xlwt(path: Path) -> None:
    """xlwt has no tables, so the start of a Feature11 record is added to the sheet."""
    book, area = by_xlwt(TOTALLED), struct.pack("<4H", 0, 3, 0, 1)
    body = struct.pack("<HH8sHBIHIH8s4I", 0x872, 1, area, 5, 0, 0, 1, 0, 0, area, 0, 1, 1, 1)
    sheet = book.get_sheet(1)
    records = sheet.get_biff_data()
    with_table = records[:-4] + struct.pack("<HH", 0x872, len(body)) + body + records[-4:]
    sheet.get_biff_data = lambda: with_table
    book.save(path)


def totals_by_odfpy(path: Path) -> None:
    """The totals row is marked as LibreOffice does it."""
    document, ranges = by_odfpy(TOTALLED), odf.table.DatabaseRanges()
    calcext = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
    for address in ("'Bo''s v1.0'.A1:'Bo''s v1.0'.B4", "Other.A1:Other.B3"):
        ranges.addElement(table := odf.table.DatabaseRange(targetrangeaddress=address))
        table.setAttrNS(calcext, "contains-footer", "true")
    document.spreadsheet.addElement(ranges)
    document.save(path)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.xlsx", totals_by_xlsxwriter),
        ("a.xlsx", totals_by_openpyxl),
        ("a.xls", totals_by_xlwt),
        ("a.ods", totals_by_odfpy),
    ],
)
def test_a_totals_row_is_left_out(tmp_path, name, write):
    write(tmp_path / name)
    run = solve_sheet(tmp_path / name, "--strict")
    assert (run.stdout, "without the totals in row 4" in run.stderr) == ("2\n", True)


@pytest.mark.parametrize(
    ("name", "engine"), [("a.xlsx", "openpyxl"), ("a.xlsx", "xlsxwriter"), ("a.ods", "odf")]
)
def test_pandas_merges_the_cells_of_an_outer_index(tmp_path, name, engine):
    def write(shift, path):
        frame = pd.DataFrame({"site": list("xxyyyzww"), "id": list("abcdefgh")})
        frame["position"] = np.arange(8) + shift
        frame.set_index(["site", "id"]).to_excel(path, engine=engine)

    run = solve(tmp_path, name, [0, 10], write, "--group", "site", "--strict")
    assert total(run) == 80


@pytest.mark.parametrize("name", ["a.xls", "a.ods"])
def test_a_merged_title_and_a_merged_count(tmp_path: Path, name: str) -> None:
    if name == "a.xls":
        book = by_xlwt([[], [None, "position", "count"], [None, 11], [None, 29]])
        book.get_sheet(1).write_merge(0, 0, 1, 2, "Score")
        book.get_sheet(1).write_merge(2, 3, 2, 2, 1)
    else:
        title = {"valuetype": "string", "stringvalue": "Score", "numbercolumnsspanned": 2}
        count = {"valuetype": "float", "value": 1, "numberrowsspanned": 2}
        book = by_odfpy([[{}, title], [{}, "position", "count"], [{}, 11, count], [{}, 29]])
    book.save(tmp_path / name)
    assert solve_sheet(tmp_path / name, "--strict").stdout == "2\n"
