//! Workbooks, gzip and standard input.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::support::*;

const SOLVE: &str = "solve --mice m --holes h";

/// A sheet for each name, with `time` above these serial numbers in this format.
fn workbook(sheets: &[(&str, &str, &[f64])]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for &(name, format, serials) in sheets {
        let sheet = workbook.add_worksheet().set_name(name).unwrap();
        let format = Format::new().set_num_format(format);
        for (row, &serial) in (3..).zip(serials) {
            sheet.write(2, 1, "time").unwrap().write_with_format(row, 1, serial, &format).unwrap();
        }
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn cells_are_numbers_dates_or_times_by_their_format() {
    let day = ExcelDateTime::from_ymd(2024, 3, 1).unwrap().to_excel();
    for (format, serial, hole, flags, row) in [
        ("0.00", 1.234, "time\n1,5", "--decimal-mark comma", "1.234,1.5,1,0.266"),
        ("dd/mm/yyyy", day, "2024-03-04", "", "2024-03-01,2024-03-04,1,3"),
        (
            "m/d/yy h:mm",
            day + 1.0 / 3.0,
            "2024-03-01 08:01",
            "",
            "2024-03-01 08:00:00,2024-03-01 08:01,1,60",
        ),
        ("h:mm AM/PM", 0.75, "18:00:01", "", "18:00:00,18:00:01,1,1"),
        ("[h]:mm", 1.0625, "25:00", "", "25:30:00,25:00,1,1800"),
    ] {
        let folder = Folder::with(&[("h", hole)]);
        folder.write("m", workbook(&[("Empty", "0", &[]), ("Data", format, &[serial])]));
        let plan = folder.run(&format!("{SOLVE} --plan {flags}"));
        assert_has(plan.exits(0), row);
        assert_has(&plan.out, "\n0,row 4,");
    }
}

#[test]
fn hidden_rows_are_a_doubt_until_the_user_chooses() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Other").unwrap().set_row_hidden(1).unwrap();
    let sheet = workbook.add_worksheet().set_name("Q&A").unwrap();
    sheet.write(0, 0, "position").unwrap().write_column(1, 0, [1, 50]).unwrap();
    sheet.set_row_hidden(2).unwrap();
    let folder = Folder::with(&[("h", "2\n3\n")]);
    folder.write("m", workbook.save_to_buffer().unwrap());
    assert_has(&folder.run(SOLVE).err, "\nwarning: m: the sheet has 1 hidden row");
    for (choice, total) in [("keep", "48\n"), ("skip", "1\n")] {
        assert_eq!(folder.run(&format!("{SOLVE} --strict --hidden-rows {choice}")).exits(0), total);
    }
}

#[test]
fn a_zip_may_have_folders_and_what_macos_adds() {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default();
    zip.add_directory("data/", options).unwrap();
    for (name, content) in
        [("__MACOSX/data/._m.csv", "\0\x05"), ("data/m.csv", "5\n"), ("data/.DS_Store", "\0")]
    {
        zip.start_file(name, options).unwrap();
        std::io::Write::write_all(&mut zip, content.as_bytes()).unwrap();
    }
    let folder = Folder::with(&[("h", "7\n")]);
    folder.write("m", zip.finish().unwrap().into_inner());
    assert_eq!(folder.run(SOLVE).exits(0), "2\n");
}

#[test]
fn json_lines_may_be_packed_and_piped() {
    let log = gzip(b"{\"time\":1}\n{\"time\":10}\n");
    let run = Folder::with(&[("h", "2\n12\n")]).pipe("solve --mice - --holes h", log);
    assert_eq!(run.exits(0), "3\n");
}

#[test]
fn one_of_several_sheets_must_be_chosen() {
    let folder = Folder::new();
    folder.write("b", workbook(&[("Mice", "0", &[1.0]), ("Holes", "0", &[5.0])]));
    let run = |flags: &str| folder.run(&format!("solve --mice b --holes b {flags}"));
    assert_has(&run("").err, "\"Mice\", \"Holes\"; choose with --mice-sheet, or --sheet");
    assert_has(&run("--sheet Rats").err, "--sheet Rats is none of");
    assert_eq!(run("--sheet mice --holes-sheet Holes").exits(0), "4\n");
}

#[test]
fn packed_files_expand_only_so_far_and_must_be_whole() {
    let folder = Folder::with(&[("h", "position,capacity\n2,unlimited\n")]);
    for bytes in [gzip("1\n".repeat(20_000).as_bytes()), workbook(&[("A", "0", &[1.0; 20_000])])] {
        assert_eq!(folder.pipe("solve --mice - --holes h", &bytes).exits(0), "20000\n");
        folder.write("m", &bytes);
        let limited = folder.run(&format!("{SOLVE} --max-unzipped 30kB"));
        assert_eq!(limited.exits(1), "error\n");
        assert_has(&limited.err, "--max-unzipped");
        folder.write("m", &bytes[..bytes.len() - 9]);
        assert_eq!(folder.run(SOLVE).exits(1), "error\n");
    }
    assert_has(&folder.run("solve --mice - --holes -").err, "only one");
}
