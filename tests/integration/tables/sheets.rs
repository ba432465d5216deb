//! What a sheet says beside its values: totals rows, merged cells and formulas.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Formula, Table, TableColumn, TableFunction, Workbook, Worksheet};

use crate::support::*;

const HOLES: &str = "site,position\nx,11\nx,21\ny,31\n";

/// Solves with `--strict`. The mice are `rows` from column B on, with cells between bars, and
/// whatever `add` then does to the sheet.
fn solve(rows: &[&str], flags: &str, add: impl FnOnce(&mut Worksheet)) -> Run {
    let mut workbook = Workbook::new();
    workbook.add_worksheet();
    let sheet = workbook.add_worksheet();
    for (row, cells) in (0..).zip(rows) {
        for (column, cell) in (1..).zip(cells.split('|')) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
    add(sheet);
    let folder = Folder::with(&[("h", HOLES)]);
    folder.write("m", workbook.save_to_buffer().unwrap());
    folder.run(&format!("solve --mice m --holes h --strict {flags}"))
}

fn merge(sheet: &mut Worksheet, start: (u32, u16), end: (u32, u16), text: &str) {
    sheet.merge_range(start.0, start.1, end.0, end.1, text, &Format::new()).unwrap();
}

fn table(label: &str, title: &str) -> Table {
    Table::new().set_columns(&[
        TableColumn::new().set_header("name").set_total_label(label),
        TableColumn::new().set_header(title).set_total_function(TableFunction::Sum),
    ])
}

#[test]
fn a_totals_row_is_no_mouse_whatever_its_label() {
    for label in ["Ergebnis", "合計", "Total", ""] {
        let run = solve(&["", "a|10", "b|20"], "", |sheet| {
            sheet.add_table(0, 1, 3, 2, &table(label, "position").set_total_row(true)).unwrap();
        });
        assert_eq!(run.exits(0), "2\n");
        assert_has(&run.err, "without the totals in row 4");
    }
}

#[test]
fn a_table_takes_no_row_of_data_with_it() {
    let rows = ["||position", "a|1|10", "b|2|20", "||30"];
    let beside_totals = solve(&rows, "", |sheet| {
        sheet.add_table(0, 1, 3, 2, &table("Summa", "age").set_total_row(true)).unwrap();
    });
    let without_totals = solve(&["", "a|10", "b|20", "c|30"], "", |sheet| {
        sheet.add_table(0, 1, 3, 2, &table("", "position")).unwrap();
    });
    assert_eq!([beside_totals.exits(0), without_totals.exits(0)], ["3\n"; 2]);
}

#[test]
fn a_merged_cell_stands_for_each_of_its_rows() {
    let rows = ["site|position", "|10", "|20", "y|30"];
    let run = solve(&rows, "--group site", |sheet| merge(sheet, (1, 1), (2, 1), "x"));
    assert_eq!(run.exits(0), "3\n");
    assert_has(&run.err, "merged cells");

    let rows = ["site|position", "|10", "|20", "|30"];
    let run = solve(&rows, "--group site", |sheet| merge(sheet, (1, 1), (2, 1), "x"));
    assert_has(&run.err, "row 4: the group is empty");
}

#[test]
fn a_row_whose_cells_are_all_merged_is_one_mouse() {
    let run = solve(&["name|position", "", "", "b|20"], "", |sheet| {
        merge(sheet, (1, 1), (2, 1), "a");
        merge(sheet, (1, 2), (2, 2), "10");
    });
    assert_eq!(run.exits(0), "2\n");
}

#[test]
fn a_merged_title_is_no_header() {
    for header in ["name|position", "who|where"] {
        for (title, last_row) in [("Our mice", 0), ("Time", 0), ("Score (2024)", 1)] {
            let rows = ["", "", header, "a|10", "b|20"];
            let run = solve(&rows, "", |sheet| merge(sheet, (0, 1), (last_row, 2), title));
            assert_eq!(run.exits(0), "2\n");
            assert_has(&run.err, "header in row 3");
        }
    }
}

#[test]
fn a_header_in_two_rows_has_its_titles_in_the_lower() {
    for title in ["position", "where"] {
        let run = solve(&["", "first|last", "Ann|Lee|10", "Bo|Li|20"], "", |sheet| {
            merge(sheet, (0, 1), (0, 2), "Name");
            merge(sheet, (0, 3), (1, 3), title);
        });
        assert_eq!(run.exits(0), "2\n");
        assert_has(&run.err, "header in row 2");
    }
}

#[test]
fn a_header_with_a_merged_cell_stays_above_a_row_that_lacks_its_position() {
    let rows = ["||position", "Ann|Lee|NA", "Bo|Li|20"];
    let run = solve(&rows, "--skip-missing", |sheet| merge(sheet, (0, 1), (0, 2), "Name"));
    assert_eq!(run.exits(0), "1\n");
    assert_has(&run.err, "header in row 1");
}

#[test]
fn a_column_called_hash_stays_in_place() {
    let run = solve(&["time|note", "10", "20"], "", |sheet| {
        sheet.write(0, 0, "#").unwrap().write_column(1, 0, [1, 2]).unwrap();
    });
    assert_eq!(run.exits(0), "2\n");
}

#[test]
fn a_result_keeps_all_digits_before_the_point() {
    let run = solve(&["position"], "--plan --name none", |sheet| {
        sheet.write(1, 1, Formula::new("=A1").set_result("1700000000123451")).unwrap();
    });
    assert_has(run.exits(0), ",1700000000123451,");
}

#[test]
fn a_result_has_15_digits() {
    let formula = |text, result: f64| Formula::new(text).set_result(result.to_string());
    let run = solve(&["position|count"], "--caliper 0.1", |sheet| {
        sheet.write(1, 1, formula("=11.3-0.2", 11.3 - 0.2)).unwrap();
        sheet.write(1, 2, formula("=(0.1+0.2)/0.3", (0.1 + 0.2) / 0.3)).unwrap();
    });
    assert_eq!(run.exits(0), "0.1\n");
}

#[test]
fn an_array_formula_has_results_in_all_its_cells() {
    let run = solve(&["position"], "--plan --name none", |sheet| {
        sheet.write_array_formula(1, 1, 2, 1, Formula::new("=D1:D2").set_result("10")).unwrap();
        sheet.write_column(2, 1, [20.000000000000004, 30.000000000000004]).unwrap();
    });
    assert_has(run.exits(0), ",20,21,");
    assert_has(&run.out, ",30.000000000000004,31,");
}

/// An xlsb file whose only cell is 10.
fn xlsb() -> Vec<u8> {
    let record = |kind: &[u8], body: &[u8]| [kind, &[body.len() as u8], body].concat();
    let name = b"\x01\0\0\0A\0";
    let book = [
        record(b"\x9c\x01", &[&[0; 8][..], name, name].concat()),
        record(b"\x90\x01", b""),
        record(b"\x84\x01", b""),
    ];
    let sheet = [
        record(b"\x94\x01", &[0; 16]),
        record(b"\x91\x01", b""),
        record(b"\x05", &[[0; 8], 10f64.to_le_bytes()].concat()),
        record(b"\x92\x01", b""),
    ];
    let links = r#"<Relationship Id="A" Target="worksheets/a.bin"/>"#;
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, content) in [
        ("xl/workbook.bin", book.concat()),
        ("xl/_rels/workbook.bin.rels", links.into()),
        ("xl/worksheets/a.bin", sheet.concat()),
    ] {
        zip.start_file(path, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(&content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn hidden_rows_that_are_unknown_cannot_be_skipped() {
    let folder = Folder::with(&[("h", HOLES)]);
    folder.write("m", xlsb());
    let run = |choice| folder.run(&format!("solve --mice m --holes h --hidden-rows {choice}"));
    assert_eq!(run("keep").exits(0), "1\n");
    assert_eq!(run("skip").exits(1), "error\n");
    assert_has(&run("skip").err, "cannot tell which rows");
}
