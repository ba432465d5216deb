//! Tables that are long enough to be read and printed in parts.

use crate::support::*;

const ROWS: usize = 60_000;

fn note(row: usize) -> String {
    format!("row {row} says \"é\",\nand goes on\n\n# over several lines of its cell")
}

/// Mice stand at 0, 3, 6 and so on, with their own holes one further.
fn table(first: usize) -> String {
    let line = |row| format!("p{row},{},\"{}\"\n", first + 3 * row, note(row).replace('"', "\"\""));
    ["name,position,note\n".into()].into_iter().chain((0..ROWS).map(line)).collect()
}

#[test]
fn line_breaks_in_cells_survive_any_source_and_any_number_of_jobs() {
    let (mice, holes) = (table(0), table(1).replace('\n', "\r\n"));
    let folder = Folder::with(&[("m", &mice), ("h", &holes)]);
    let solve = |mice, jobs| format!("solve --mice {mice} --holes h --keep note --jobs {jobs}");
    let run = folder.run(&solve("m", 1));
    let mut plan = csv::Reader::from_reader(run.exits(0).as_bytes());
    let mut rows = 0;
    for (row, cells) in plan.records().map(Result::unwrap).enumerate() {
        let (name, number, note) = (format!("p{row}"), (row + 2).to_string(), note(row));
        let shown = [1, 2, 10, 11, 12, 13].map(|column| &cells[column]);
        assert_eq!(shown, [&name, &name, &number, &number, &note, &note]);
        rows += 1;
    }
    assert_eq!(rows, ROWS);

    let utf16: Vec<u8> = mice.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let pipe = if cfg!(unix) { "/dev/stdin" } else { "-" };
    for (path, input, jobs) in [("m", &[][..], 7), ("-", &utf16, 2), (pipe, mice.as_bytes(), 7)] {
        assert!(folder.pipe(&solve(path, jobs), input).exits(0) == run.out, "{path}");
    }
}

#[test]
fn the_first_of_many_faults_is_reported() {
    let mice = table(0).replace("p40000,", "p40000,x").replace("p59999,", "p59999,y");
    let folder = Folder::with(&[("m", &mice), ("h", &table(1).replace("p7,", "p7,z"))]);
    for jobs in [1, 2, 7] {
        let run = folder.run(&format!("solve --mice m --holes h --jobs {jobs}"));
        run.exits(1);
        assert!(run.err.contains("m: row 40002: the position \"x120000\""), "{}", run.err);
    }
}

/// A search that is quadratic in the length of a line would take hours here.
#[test]
fn a_long_line_may_have_many_open_quotes() {
    let line = |time| format!("{time} {}\n", "\"it ".repeat(200_000));
    let folder = Folder::with(&[("m", &(line("08:00") + &line("08:01") + "08:02 x\n"))]);
    assert_eq!(folder.run("solve --mice m --holes m").exits(0), "0\n");
}
