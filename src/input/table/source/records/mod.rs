//! Reads JSON records as a table: JSON Lines, objects over several lines as jq prints them, or one
//! list of objects.
//!
//! - Each record is a row. The top-level keys are the columns, in the order in which they first
//!   appear. A record may have its keys in any order, and may lack some, but has none twice.
//! - A number keeps its digits, and a string loses its quotes and escapes. `null` and a missing key
//!   are empty cells. Lists, objects, `true`, `false` and Python's `NaN` stay text, as typed.
//! - A row's number is the line on which its record starts. If the first two records of a list
//!   share a line, the rows are counted from 1 instead.
//! - There are no comments, title rows or delimiters, so the flags for those have no effect. As in
//!   a workbook, a number with a point makes the point the decimal mark, whatever the flags say.
//! - Broken JSON is an error that names its line. So is a lone object that seems to wrap the data.
//!
//! The stages:
//!
//! 1. `detect.rs` tells records from other text by their content (`Records`).
//! 2. This file cuts the text into parts for the threads.
//! 3. `part.rs` reads the records of a part (`Part`), with the `Scanner` of `syntax.rs`.
//! 4. This file joins the parts, and gives them all the same columns.

mod detect;
mod part;
mod syntax;

use std::ops::Range;

use anyhow::{Result, anyhow, bail, ensure};
use memchr::memchr_iter;

use super::Source;
use super::sheet_marks::SheetMarks;
use super::splitter::PART_BYTES;
use crate::grid::{Grid, Row};
use crate::input::table::cell::{has_value, long_sample_rows};
use crate::threads;
use part::{Fault, Keys, Part, Records};
use syntax::Scanner;

/// `None` if the text is not meant as JSON records. Its lines must end with `\n`.
pub(super) fn read(text: &str) -> Option<Result<Source>> {
    detect::records(text).map(|(records, start)| source(records, start))
}

fn source(records: Records<'_>, start: usize) -> Result<Source> {
    let (parts, keys) = read_parts(records, start).map_err(|it| explain(records.text, it))?;
    ensure!(!keys.is_empty(), "the records have no keys");
    let mut grid = Grid::default();
    let mut above = if records.is_numbered_by_line { line(records.text, start) - 1 } else { 0 };
    for part in parts {
        grid.append(part.block, above);
        above += part.numbers;
    }
    let keys: Vec<String> = keys.into_iter().map(|key| key.trim().into()).collect();
    if grid.len() == 1 && !records.is_list {
        check_lone_object(grid.row(0), &keys)?;
    }
    let numbering = if records.is_numbered_by_line { "by their lines" } else { "in order" };
    Ok(Source {
        grid,
        keys: Some(keys),
        delimiter: None,
        remark: Some(format!("JSON records, with rows numbered {numbering}")),
        marks: SheetMarks::default(),
        ends_with_empty_text: false,
    })
}

/// Each part is read on two guesses: that a record starts there, and that the parts above it add
/// no keys to those of the first records. It is read again if a guess turns out to be wrong.
fn read_parts(records: Records<'_>, start: usize) -> Result<(Vec<Part>, Keys), Fault> {
    let read = |bytes: Range<usize>, keys: &Keys| {
        records.read(bytes.start, keys.clone(), |next, _| next >= bytes.end)
    };
    let is_sampled = |next, count| {
        count as usize >= long_sample_rows() || next >= start + threads::part_len(PART_BYTES)
    };
    let head = records.read(start, Keys::default(), is_sampled)?;
    let guess = |bytes: Range<usize>| (bytes.clone(), read(bytes, &head.keys));
    let guesses = threads::map(cut(records, head.bytes.end), guess);
    let (mut keys, mut end, mut parts) = (head.keys.clone(), head.bytes.end, vec![head]);
    for (bytes, guess) in guesses {
        if end < bytes.end {
            let part = if end == bytes.start { guess } else { read(end..bytes.end, &keys) }?;
            keys.extend(part.keys.iter().cloned());
            end = part.bytes.end;
            parts.push(part);
        }
    }
    let with_all_keys = |part: Part| {
        let fits = part.keys.iter().zip(&keys).all(|(own, common)| own == common);
        if fits { Ok(part) } else { read(part.bytes, &keys) }
    };
    let parts = threads::map(parts, with_all_keys).into_iter().collect::<Result<_, _>>()?;
    Ok((parts, keys))
}

/// Cuts the text from `start` on, where one object seems to end and the next to begin.
fn cut(Records { text, is_list, .. }: Records<'_>, mut start: usize) -> Vec<Range<usize>> {
    let next_object = |brace: usize| {
        let mut scanner = Scanner::new(text, brace + 1);
        (scanner.take(b',') == is_list && scanner.peek() == Some(b'{')).then_some(scanner.at)
    };
    let mut parts = Vec::new();
    while start < text.len() {
        let from = text.len().min(start + threads::part_len(PART_BYTES));
        let mut braces = memchr_iter(b'}', &text.as_bytes()[from..]);
        let end = braces.find_map(|at| next_object(from + at)).unwrap_or(text.len());
        parts.push(start..end);
        start = end;
    }
    parts
}

/// Fails for an object such as `{"count": 2, "events": […]}`, which would be read as one row.
fn check_lone_object(row: Row<'_>, keys: &[String]) -> Result<()> {
    let may_be_data = |cell: &str| {
        cell.starts_with(['[', '{'])
            && cell.contains(|c: char| c.is_ascii_digit())
            && (cell.contains('[') || !has_value(row))
    };
    if let Some((_, key)) = row.cells().zip(keys).find(|(cell, _)| may_be_data(cell)) {
        bail!(
            "this is one JSON object, with its data nested under {key:?}; write a record for each \
             row, as pandas' to_json(orient=\"records\") does, or put the object in [ ] if it is \
             the only row"
        );
    }
    Ok(())
}

/// A record that is cut off may show its fault only on a later line, so both lines are named.
fn explain(text: &str, Fault { record, at, cause }: Fault) -> anyhow::Error {
    let at = at.min(text.trim_end().len());
    let (first, last) = (line(text, record.unwrap_or(at)), line(text, at));
    let column = text[..at].chars().rev().take_while(|&c| c != '\n').count() + 1;
    let of_line = if first == last { String::new() } else { format!(" of line {last}") };
    anyhow!("line {first}: cannot be read as JSON records: {cause}, at character {column}{of_line}")
}

fn line(text: &str, offset: usize) -> u32 {
    memchr_iter(b'\n', &text.as_bytes()[..offset]).count() as u32 + 1
}

#[cfg(test)]
mod tests {
    use rand::seq::{IndexedRandom, SliceRandom};
    use rand::{RngExt, SeedableRng};
    use serde_json::{Map, Value, json};

    use super::*;
    use crate::threads::Cores;

    /// The keys, and each row's number and cells.
    type Read = (Vec<String>, Vec<(u32, Vec<String>)>);

    fn read_in_parts(text: &str, threads: usize, part: usize) -> Option<Result<Read, String>> {
        let source = Cores::new(threads).with_parts_of(part).run(|| read(text))?;
        Some(source.map_err(|error| error.to_string()).map(|Source { grid, keys, .. }| {
            let keys = keys.unwrap();
            let cells = |row: Row<'_>| (0..keys.len()).map(|at| row.cell(at).into()).collect();
            let rows = grid.rows().map(|row| (row.number(), cells(row))).collect();
            (keys, rows)
        }))
    }

    #[test]
    fn any_parts_on_any_threads_are_read_as_by_serde_json() {
        let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let values =
            json!([null, true, -1.5e-9, 7, "é\"\\\n😀", "},{", "} {", [{}, {"a": [1]}], {}]);
        for _ in 0..2000 {
            let mut records: Vec<Map<String, Value>> = Vec::new();
            for id in 0..random.random_range(2..12) {
                let mut members = vec![("id".to_owned(), json!(id))];
                for key in ["a", "b\"", "é", "}{"] {
                    let value = values.as_array().unwrap().choose(random).unwrap().clone();
                    members.extend(random.random_bool(0.3).then_some((key.into(), value)));
                }
                members.shuffle(random);
                records.push(members.into_iter().collect());
            }
            let layouts = [("", "\n", "", 1), ("", "\n\n", "\n", 2), ("[", ", ", "]", 1)];
            let (open, gap, close, step) = *layouts.choose(random).unwrap();
            let typed: Vec<String> = records.iter().map(|it| json!(it).to_string()).collect();
            let mut text = [open, &typed.join(gap), close].concat();

            let keys: Keys = records.iter().flat_map(Map::keys).cloned().collect();
            let cell = |value: Option<&Value>| match value {
                None | Some(Value::Null) => String::new(),
                Some(Value::String(text)) => text.clone(),
                Some(other) => other.to_string(),
            };
            let rows = records.iter().map(|it| keys.iter().map(|key| cell(it.get(key))).collect());
            let rows = (1..).step_by(step).zip(rows).collect();
            let mut expected = Some(Ok((keys.into_iter().collect(), rows)));
            if random.random_bool(0.5) {
                let last = text.len() - typed.last().unwrap().len();
                text.remove(text.floor_char_boundary(random.random_range(last..text.len())));
                let mut stream = serde_json::Deserializer::from_str(&text).into_iter::<Value>();
                expected = read_in_parts(&text, 1, usize::MAX);
                let is_read = matches!(expected, Some(Ok(_)));
                assert_eq!(is_read, stream.all(|value| value.is_ok()), "{text}: {expected:?}");
            }
            for (threads, part) in [(1, usize::MAX), (1, 1), (2, 20), (7, 60)] {
                assert_eq!(read_in_parts(&text, threads, part), expected, "{text} in {part}");
            }
        }
    }

    #[test]
    fn records_that_would_fill_the_memory_or_the_stack_are_refused() {
        let sparse: String = (0..20_000).map(|key| format!("{{\"{key}\":1}}\n")).collect();
        let deep = format!("{{\"a\":{}", "[".repeat(100_000));
        for (text, cause) in [(sparse, "too many different keys"), (deep, "nested more than")] {
            assert!(read_in_parts(&text, 1, usize::MAX).unwrap().unwrap_err().contains(cause));
        }
    }
}
