//! Writes a problem as two tables, in text, in JSON records or in workbooks.

use rand::RngExt;
use rand::seq::SliceRandom;
use rust_xlsxwriter::Workbook;

use super::digits::{Spelling, grouped};
use super::problem::{Drawn, Unit};
use super::{Random, Written, encode, pick};

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Position,
    Count,
    Group,
    Id,
    Name,
    Age,
    Note,
    /// It has a title and no cells.
    Blank,
    /// It has neither.
    Untitled,
}

const HEADINGS: [&str; 3] = ["Our survey of the field", "Results of run 7", "2024-03-01"];

/// What one user's two tables have in common.
struct Habits {
    /// `xlsx` stands for a workbook.
    delimiter: &'static str,
    has_decimal_comma: bool,
}

pub fn write(random: &mut Random, problem: &Drawn) -> Written {
    let delimiter = pick(random, &[",", ",", ";", "\t", "|", " ", "   ", "xlsx"]);
    let has_decimal_comma = delimiter == ";" || (delimiter == "\t" && random.random());
    let habits = Habits { delimiter, has_decimal_comma };
    let mark = if has_decimal_comma { "comma" } else { "point" };
    let mut written = Written {
        arguments: "--mice m --holes h --skip-missing".into(),
        truths: vec![("--decimal-mark", mark.into())],
        ..Default::default()
    };
    if problem.has_groups() {
        written.arguments += " --mice-group site --holes-group ort";
    }
    if let Some((first, exact)) = problem.shifts() {
        written.first_try = format!("--shift {first}");
        written.truths.push(("--shift", exact));
    }
    add_table(random, problem, &habits, true, &mut written);
    add_table(random, problem, &habits, false, &mut written);
    written
}

fn add_table(
    random: &mut Random,
    problem: &Drawn,
    habits: &Habits,
    is_mice: bool,
    written: &mut Written,
) {
    use Column::*;
    let (file, entries) = if is_mice { ("m", &problem.mice) } else { ("h", &problem.holes) };
    let is_json = random.random_bool(0.15);
    let mut columns = vec![Id, Name, Age];
    // Among spaces, an empty cell cannot be seen.
    if !habits.delimiter.starts_with(' ') {
        columns.extend([Note, Blank, Untitled]);
    }
    columns.retain(|_| random.random_bool(0.35));
    columns.push(Position);
    columns.extend(problem.has_groups().then_some(Group));
    columns.extend(entries.iter().any(|entry| entry.count > 1).then_some(Count));
    columns.shuffle(random);

    let is_number = problem.unit == Unit::LastDecimal;
    let title_of_count = if is_mice { "count" } else { "capacity" };
    let titles = ["position", "Pos", "score", "Position (m)"];
    let title_of_position = if is_number { pick(random, &titles) } else { "time" };
    let title = |column: &Column| match column {
        Position => title_of_position,
        Count => title_of_count,
        Group if is_mice => "site",
        Group => "ort",
        Id => pick(random, &["id", "#"]),
        Name => "name",
        Age => "age",
        Note => "note",
        Blank => "remarks",
        Untitled => "",
    };
    let titles: Vec<String> = columns.iter().map(title).map(String::from).collect();
    let is_text = habits.delimiter != "xlsx";
    let (mut lines, mut has_row_names) = (vec![titles], false);
    match random.random_range(0..8) {
        _ if is_json => {}
        0 if is_text && columns[0] != Id => lines[0][0].insert_str(0, "# "),
        1 => lines.splice(..0, [vec!["Survey".into()], vec![]]).for_each(drop),
        // Above a comment, a heading with a number cannot be told from data.
        2 if columns[0] != Id => lines.insert(0, vec![pick(random, &HEADINGS).into()]),
        // Without a header, 1,5 could be two columns.
        3 if columns.len() == 1 && !habits.has_decimal_comma => lines.clear(),
        4 if is_text && !columns.contains(&Untitled) => has_row_names = true,
        _ => {}
    }
    let header = if lines.is_empty() { "none".into() } else { lines.len().to_string() };
    let count = if columns.contains(&Count) { title_of_count } else { "none" };
    let [header_flag, position_flag, count_flag] = match is_mice {
        true => ["--mice-header", "--mice-position", "--mice-count"],
        false => ["--holes-header", "--holes-position", "--holes-capacity"],
    };
    written.truths.extend([(header_flag, header), (count_flag, count.into())]);
    let position = title_of_position.trim_end_matches(" (m)");
    written.truths.extend((!lines.is_empty()).then(|| (position_flag, position.into())));

    let style = Style::draw(random, habits, columns.len() > 1 && !is_json);
    let (shift, factor) = if is_mice { (0, 1) } else { (problem.shift, problem.scale.1) };
    // The sample has to show that a time among spaces has several words, and that a comment fits.
    let has_plain_header = lines.last().is_some_and(|titles| !titles[0].starts_with('#'));
    let may_hide = has_plain_header && (is_number || !habits.delimiter.starts_with(' '));
    // These rows have no position, and may fill the whole sample.
    let first_gaps =
        if may_hide && random.random_bool(0.1) { pick(random, &[1, 8, 150]) } else { 0 };
    let (mut rows, mut missing) = (0, 0);
    for entry in entries {
        let gaps = if rows == 0 { first_gaps } else { usize::from(random.random_bool(0.05)) };
        for entry in std::iter::repeat_n(None, gaps).chain([Some(entry)]) {
            (rows, missing) = (rows + 1, missing + usize::from(entry.is_none()));
            let cell = |column: &Column| match column {
                Position => entry.map_or("NA".into(), |it| {
                    style.position(random, problem, it.steps + shift, factor)
                }),
                Count => entry.map_or(1, |entry| entry.count).to_string(),
                Group => ["north", "south"][entry.map_or(0, |it| it.group as usize)].into(),
                Id => (7000 + rows).to_string(),
                Name => format!("Zoë{rows}"),
                Age => (30 + rows % 3).to_string(),
                Note => pick(random, &["", "", "late", "a, b; c", "said \"no\"", "a\nb"]).into(),
                Blank | Untitled => String::new(),
            };
            let name = has_row_names.then(|| (3 * rows + 1).to_string());
            lines.push(name.into_iter().chain(columns.iter().map(cell)).collect());
        }
        match random.random_range(0..16) {
            _ if is_json => {}
            0 => lines.push(vec![]),
            1 => lines.push(vec!["# checked 2 times".into()]),
            _ => {}
        }
    }
    written.mentions.push(format!("{file}: read {} row", entries.len()));
    written.mentions.extend((missing > 0).then(|| format!("skipped {missing} row")));
    let bytes = match is_text {
        _ if is_json => records(random, &lines),
        true => text(random, &lines, habits.delimiter, has_row_names),
        false => workbook(random, &lines),
    };
    written.files.push((file, bytes));
}

/// How one table writes its positions.
struct Style {
    spelling: Spelling,
    has_decimal_comma: bool,
    has_thousands: bool,
    time_format: usize,
}

impl Style {
    fn draw(random: &mut Random, habits: &Habits, has_delimiter: bool) -> Self {
        let spelling = Spelling::draw(random);
        // Only the delimiter tells what `1.234` is.
        let may_group = matches!(spelling, Spelling::Shortest | Spelling::Padded(_))
            && has_delimiter
            && [",", ";"].contains(&habits.delimiter);
        Self {
            spelling,
            has_decimal_comma: habits.has_decimal_comma,
            has_thousands: may_group && random.random_bool(0.3),
            time_format: random.random_range(0..3),
        }
    }

    /// A number is written `factor` times as large as it is.
    fn position(&self, random: &mut Random, problem: &Drawn, steps: i64, factor: i128) -> String {
        let (hours, minutes) = (steps / 60, steps % 60);
        match (problem.unit, self.time_format) {
            (Unit::LastDecimal, _) => {
                let units = factor * (problem.offset + i128::from(steps));
                self.with_marks(self.spelling.spell(random, units, problem.decimals))
            }
            (Unit::Day, format) => {
                let date = jiff::civil::date(2024, 1, 1) + jiff::Span::new().days(steps);
                date.strftime(["%F", "%d.%m.%Y", "%-d %b %Y"][format]).to_string()
            }
            (Unit::Minute, 0) => format!("{}:{minutes:02} AM", (hours + 11) % 12 + 1),
            (Unit::Minute, _) => format!("{hours:02}:{minutes:02}:00"),
            (Unit::ZonedMinute, 0) => format!("2024-03-01T{hours:02}:{minutes:02}:00Z"),
            (Unit::ZonedMinute, _) => format!("2024-03-01 {:02}:{minutes:02}:00+02:00", hours + 2),
        }
    }

    fn with_marks(&self, number: String) -> String {
        let number = if self.has_thousands { grouped(&number) } else { number };
        let swap = |mark| match mark {
            '.' if self.has_decimal_comma => ',',
            ',' if self.has_decimal_comma => '.',
            other => other,
        };
        number.chars().map(swap).collect()
    }
}

/// R, which writes the row names, quotes all text.
fn text(random: &mut Random, lines: &[Vec<String>], delimiter: &str, is_from_r: bool) -> Vec<u8> {
    let quotes_all = is_from_r || (!delimiter.starts_with(' ') && random.random_bool(0.15));
    let quoted = |cell: &String| {
        let is_comment = cell.starts_with("# ");
        let needs_quotes =
            cell.contains(['"', '\n']) || (delimiter != " " && cell.contains(delimiter));
        match !is_comment && (quotes_all || needs_quotes) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.clone(),
        }
    };
    // A quote counts only at the very start of a cell.
    let is_loose = lines.iter().flatten().all(|cell| quoted(cell) == *cell)
        && delimiter == ","
        && random.random_bool(0.2);
    let between = if is_loose { ", " } else { delimiter };
    let line = |cells: &Vec<String>| cells.iter().map(quoted).collect::<Vec<_>>().join(between);
    encode(random, &lines.iter().map(line).collect::<Vec<_>>())
}

/// JSON Lines or a JSON list, with each record on one line or on several. `lines[0]` has the keys.
fn records(random: &mut Random, lines: &[Vec<String>]) -> Vec<u8> {
    let [is_list, is_spread, is_shuffled, quotes_numbers] =
        [0.4, 0.2, 0.2, 0.2].map(|chance| random.random_bool(chance));
    let string = |text: &str| serde_json::Value::from(text).to_string();
    let mut record = |cells: &Vec<String>| {
        let member = |(key, cell): (&String, &String)| {
            let value = match &**cell {
                "" if random.random() => return None,
                "" | "NA" => "null".into(),
                "late" => r#"{"tags": ["late", "}"]}"#.into(),
                _ if !quotes_numbers && cell.parse::<serde_json::Number>().is_ok() => cell.clone(),
                _ => string(cell).replace('ë', "\\u00eb"),
            };
            Some(format!("{}: {value}", string(key)))
        };
        let mut members: Vec<String> = lines[0].iter().zip(cells).filter_map(member).collect();
        if is_shuffled {
            members.shuffle(random);
        }
        format!("{{{}}}", members.join(if is_spread { ",\n  " } else { "," }))
    };
    let records: Vec<String> = lines[1..].iter().map(&mut record).collect();
    let text = match is_list {
        true => format!("[{}]", records.join(pick(random, &[",", ",\n"]))),
        false => records.join("\n"),
    };
    encode(random, &text.lines().map(String::from).collect::<Vec<_>>())
}

fn workbook(random: &mut Random, lines: &[Vec<String>]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let (sheet, first_column) = (workbook.add_worksheet(), pick(random, &[0, 0, 2]));
    for (cells, row) in lines.iter().zip(0..) {
        let is_comment = cells.first().is_some_and(|cell| cell.starts_with("# "));
        for (cell, column) in cells.iter().zip(if is_comment { 0 } else { first_column }..) {
            // A number with more digits than a spreadsheet keeps has to be text.
            let digits = cell.bytes().filter(u8::is_ascii_digit).count();
            match cell.parse::<f64>() {
                Ok(number) if digits <= 15 => sheet.write(row, column, number).unwrap(),
                _ => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
    workbook.save_to_buffer().unwrap()
}
