//! Random tables in every form lose no row, and give the clean table's total.

use mousehole::{Options, Problem};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rust_xlsxwriter::Workbook;

use crate::support::*;

/// What a position of 1 stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Unit {
    One,
    Quarter,
    Day,
    Minute,
    ZonedMinute,
}

struct Written {
    bytes: Vec<u8>,
    rows: usize,
    /// Of the rows that have one.
    positions: Vec<i64>,
}

fn spell(position: i64, unit: Unit, style: usize, has_comma: bool) -> String {
    let (hours, minutes) = (position / 60, position % 60);
    let date = jiff::civil::date(2024, 1, 1) + jiff::Span::new().days(position);
    match (unit, style) {
        (Unit::One, _) => (position - 300).to_string(),
        (Unit::Quarter, 0) => format!("{:.18e}", position as f64 / 4.0),
        (Unit::Quarter, _) if has_comma => {
            format!("{:.2}", position as f64 / 4.0).replace('.', ",")
        }
        (Unit::Quarter, _) => (position as f64 / 4.0).to_string(),
        (Unit::Day, _) => date.strftime(["%F", "%d.%m.%Y", "%-d %b %Y"][style]).to_string(),
        (Unit::Minute, 0) => format!("{}:{minutes:02} AM", (hours + 11) % 12 + 1),
        (Unit::Minute, _) => format!("{hours:02}:{minutes:02}:00"),
        (Unit::ZonedMinute, 0) => format!("2024-03-01T{hours:02}:{minutes:02}:00Z"),
        (Unit::ZonedMinute, _) => format!("2024-03-01 {:02}:{minutes:02}:00+02:00", hours + 2),
    }
}

fn write(random: &mut Pcg64Mcg, unit: Unit) -> Written {
    let delimiter = *[",", ";", "\t", "|", " ", "   ", "xlsx"].choose(random).unwrap();
    let mut columns = vec!["id", "name", "age"];
    columns.retain(|_| random.random());
    columns.push(if matches!(unit, Unit::One | Unit::Quarter) { "pos" } else { "time" });
    columns.shuffle(random);
    let (style, rows, mut positions) =
        (random.random_range(0..3), random.random_range(1..9), vec![]);
    let has_row_names = delimiter != "xlsx" && random.random_bool(0.2);
    let quoted = |text: &str| if has_row_names { format!("\"{text}\"") } else { text.into() };
    let mut lines: Vec<Vec<String>> = vec![columns.iter().map(|title| quoted(title)).collect()];
    match random.random_range(0..5) {
        _ if has_row_names => {}
        0 => lines[0][0].insert_str(0, "# "),
        1 => lines.splice(..0, [vec!["Survey".into()], vec![]]).for_each(drop),
        // Without a header, 1,5 could be two columns.
        2 if columns.len() == 1 && delimiter != ";" => lines.clear(),
        _ => {}
    }
    for row in 0..rows {
        let position = (row == 0 || random.random_bool(0.8)).then(|| random.random_range(1..700));
        positions.extend(position);
        let cell = |title: &&str| match *title {
            "id" => (7000 + row).to_string(),
            "name" => quoted(&format!("Zoë{row}")),
            "age" => (30 + row % 3).to_string(),
            _ => position.map_or("NA".into(), |at| spell(at, unit, style, delimiter == ";")),
        };
        let name = has_row_names.then(|| quoted(&(3 * row + 1).to_string()));
        lines.push(name.into_iter().chain(columns.iter().map(cell)).collect());
        match random.random_range(0..8) {
            0 => lines.push(vec![]),
            1 => lines.push(vec!["# checked, 2 times".into()]),
            _ => {}
        }
    }
    Written { bytes: encode(random, &lines, delimiter), rows, positions }
}

fn encode(random: &mut Pcg64Mcg, lines: &[Vec<String>], delimiter: &str) -> Vec<u8> {
    if delimiter == "xlsx" {
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet();
        for (cells, row) in lines.iter().zip(0..) {
            for (cell, column) in cells.iter().zip(0..) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
        return workbook.save_to_buffer().unwrap();
    }
    let lines: Vec<String> = lines.iter().map(|cells| cells.join(delimiter)).collect();
    let text = lines.join(["\n", "\r\n"].choose(random).unwrap());
    match random.random_range(0..5) {
        0 => gzip(text.as_bytes()),
        1 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => text.into(),
    }
}

/// The number that stands between two parts of a line, or 0.
fn count(line: &str, before: &str, behind: &str) -> usize {
    let number = |part: &str| {
        let (number, rest) = part.split_once(' ')?;
        rest.replacen("rows", "row", 1).starts_with(behind).then(|| number.parse().ok())?
    };
    line.split(before).skip(1).find_map(number).unwrap_or(0)
}

#[test]
fn no_row_is_lost_and_the_total_is_the_clean_one() {
    for seed in 0..1500 {
        let random = &mut Pcg64Mcg::seed_from_u64(seed);
        let units = [Unit::One, Unit::Quarter, Unit::Day, Unit::Minute, Unit::ZonedMinute];
        let unit = *units.choose(random).unwrap();
        let ([mice, holes], folder) = ([(); 2].map(|()| write(random, unit)), Folder::new());
        folder.write("m", &mice.bytes);
        folder.write("h", &holes.bytes);
        let run = folder.run("solve --mice m --holes h --skip-missing --allow-partial");
        let shown = [&mice, &holes].map(|table| String::from_utf8_lossy(&table.bytes));
        let context = format!("seed {seed}: {shown:?}: {run:?}");
        assert_eq!((run.code, run.err.lines().count()), (0, 2), "{context}");
        for (line, table) in run.err.lines().zip([&mice, &holes]) {
            let counts = [count(line, "read ", "row"), count(line, "skipped ", "row with")];
            assert_eq!(
                counts,
                [table.positions.len(), table.rows - table.positions.len()],
                "{context}"
            );
        }
        let problem = Problem::new(&mice.positions, &holes.positions);
        let clean = mousehole::solve(&problem, Options::new().allow_partial(true)).unwrap();
        let size = match unit {
            Unit::One | Unit::Day => 1.0,
            Unit::Quarter => 0.25,
            Unit::Minute | Unit::ZonedMinute => 60.0,
        };
        let total = run.out.split_whitespace().next().unwrap().parse();
        assert_eq!(total, Ok(clean.total_distance as f64 * size), "{context}");
    }
}
